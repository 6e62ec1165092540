//go:build !unix

package main

import (
	"errors"
	"os"
)

// There is no wrk to pause on these systems.

func pause(*os.Process) error { return errors.ErrUnsupported }

func resume(*os.Process) error { return errors.ErrUnsupported }
