package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

const (
	// maxFaults bounds the report of a file that is wrong throughout.
	maxFaults = 1000
	// quotedFaults is how many of them the error's own message spells out.
	quotedFaults = 10
)

// Fault is one recorded fault, which can still be added to. It is no error by itself: Faults.Err
// returns it with the others.
type Fault apperr.Error

// Faults collects what is wrong with one file. The zero value is ready to use.
type Faults struct {
	list    []*apperr.Error
	omitted int
}

// Addf records a fault at a position, and returns it so that the caller can say more.
func (f *Faults) Addf(line, column int, format string, args ...any) *Fault {
	fault := apperr.Errorf(apperr.Invalid, format, args...)
	fault.Line, fault.Column = line, column
	f.add(fault)
	return (*Fault)(fault)
}

func (f *Faults) add(fault *apperr.Error) {
	if f.Full() {
		f.omitted++
		return
	}
	f.list = append(f.list, fault)
}

// Full reports whether further faults are only counted, so that nobody need look for a nearest name.
func (f *Faults) Full() bool { return len(f.list) >= maxFaults }

// Lists reports whether the fault that was just added is listed, and not only counted.
func (f *Faults) Lists(fault *Fault) bool { return f.list[len(f.list)-1] == (*apperr.Error)(fault) }

// Len counts the faults.
func (f *Faults) Len() int { return len(f.list) + f.omitted }

// Clone returns a collection that starts with the same faults.
func (f *Faults) Clone() *Faults { return &Faults{list: slices.Clone(f.list), omitted: f.omitted} }

// Locator finds the position of a fault that the model reported. It returns zeros if it cannot.
type Locator func(fault *apperr.Error) (line, column int)

// Adopt records the faults of an error from rbac.Draft.Build at their positions. What the model
// calls NOT_FOUND or CONFLICT is, in a file, a fault of the file.
func (f *Faults) Adopt(err *apperr.Error, locate Locator) {
	faults := err.Faults
	if len(faults) == 0 {
		faults = []*apperr.Error{err}
	}
	for _, original := range faults {
		fault := *original
		fault.Faults = nil
		if fault.Code == apperr.NotFound || fault.Code == apperr.Conflict {
			fault.Code = apperr.Invalid
		}
		if !f.Full() {
			fault.Line, fault.Column = locate(original)
		}
		f.add(&fault)
	}
}

// Locate returns err with the position of each of its faults. An error that is about no entry, or
// that has its position already, comes back as it is.
func Locate(err error, locate Locator) error {
	e, ok := errors.AsType[*apperr.Error](err)
	if !ok || e.Line > 0 || rbac.OriginOf(e).Entry == (rbac.Ref{}) && len(e.Faults) == 0 {
		return err
	}
	var faults Faults
	faults.Adopt(e, locate)
	return faults.Err()
}

// Err returns nil, or one error that lists the faults in the order of the file.
func (f *Faults) Err() error {
	if len(f.list) == 0 {
		return nil
	}
	list := slices.Clone(f.list)
	slices.SortStableFunc(list, func(a, b *apperr.Error) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	var lines []string
	for _, fault := range list[:min(len(list), quotedFaults)] {
		if fault.Line > 0 {
			lines = append(lines, fmt.Sprintf("line %d: %s", fault.Line, fault.Message))
		} else {
			lines = append(lines, fault.Message)
		}
	}
	if rest := f.Len() - len(lines); rest > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", rest))
	}
	report := *list[0]
	report.Message, report.Faults = strings.Join(lines, "\n"), list
	return &report
}

// Refuse returns the error for a file that cannot be read past one fault.
func Refuse(code apperr.Code, line int, format string, args ...any) error {
	var faults Faults
	faults.Addf(line, 0, format, args...).Code = code
	return faults.Err()
}

// TooLarge returns the error for a file that passes the named limit.
func TooLarge(limit string, line int, format string, args ...any) error {
	var faults Faults
	fault := faults.Addf(line, 0, format, args...)
	fault.Code, fault.Limit = apperr.Limit, limit
	return faults.Err()
}

// Suggest adds the nearest valid value to the fault, if there is one.
func (f *Fault) Suggest(nearest string) {
	if nearest != "" {
		f.Nearest = nearest
		f.Message += fmt.Sprintf(" The nearest is %s.", apperr.Quote(nearest))
	}
}
