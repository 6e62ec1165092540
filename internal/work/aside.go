package work

import (
	"fmt"
	"runtime/debug"
)

// Aside runs a function in a goroutine of its own. wait returns when it has ended, or panics as it did, as at a stop.
func Aside(do func()) (wait func()) {
	ended := make(chan any, 1)
	go func() {
		defer func() {
			value := recover()
			if value != nil && Reason(value) == nil {
				value = fmt.Sprintf("%v\n%s", value, debug.Stack()) // or the log would not say where
			}
			ended <- value
		}()
		do()
	}()
	return func() {
		if value := <-ended; value != nil {
			panic(value)
		}
	}
}

// Both runs two functions at once. They share one turn, so use it only where checks are waiting for the result.
func Both(first, second func()) {
	defer Aside(second)()
	first()
}
