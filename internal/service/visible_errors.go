package service

import (
	"errors"
	"slices"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// Errors are made whole, and logged so. They lose what their caller may not see only on the way out.

// A writeError is the error of a write, with what the write was worked out from.
type writeError struct {
	error
	writeContext writeContext
}

func (e *writeError) Unwrap() error { return e.error }

// HideInError returns an error without the names and counts that the caller may not see.
func (s *Session) HideInError(err error, given Arguments) error {
	b := writeContext{tenantAt: s.current.Load()}
	written, ofWrite := errors.AsType[*writeError](err)
	if ofWrite {
		b = written.writeContext
	}
	e, ok := errors.AsType[*apperr.Error](err)
	if !ok || e.Limit == work.LimitWork || e.Limit == work.LimitQueue || b.snap == nil || s.caller.Kind == auth.Operator {
		return err
	}
	if b.file != nil {
		defer s.budget.Long()()
	}
	r := s.visibility(b, given).redactor()
	if ofWrite {
		r.findTexts(messagesOf(e))
	}
	if len(e.Faults) == 0 {
		return r.fault(e)
	}
	return r.faults(e)
}

func messagesOf(e *apperr.Error) []string {
	messages := []string{e.Message}
	for _, fault := range e.Faults {
		messages = append(messages, fault.Message)
	}
	return messages
}

// faults hides in an error that has several. Those that come to read the same are given once, or
// their number would count what is hidden.
func (r *redactor) faults(e *apperr.Error) *apperr.Error {
	type identity struct {
		message      string
		line, column int
	}
	var faults []*apperr.Error
	seen, changed := map[identity]bool{}, false
	for _, whole := range e.Faults {
		fault := r.fault(whole)
		changed = changed || fault.Message != whole.Message || fault.Nearest != whole.Nearest ||
			fault.User != whole.User || fault.Role != whole.Role || fault.Permission != whole.Permission
		if id := (identity{fault.Message, fault.Line, fault.Column}); !seen[id] {
			faults, seen[id] = append(faults, fault), true
		}
	}
	if !changed {
		return e
	}
	shown := *faults[0]
	shown.Field, shown.Faults = e.Field, faults
	if quotesAll := e.Message != e.Faults[0].Message; quotesAll {
		var report textfile.Faults
		report.Adopt(&shown, func(fault *apperr.Error) (line, column int) { return fault.Line, fault.Column })
		shown.Message = report.Err().Error()
	}
	return &shown
}

func (r *redactor) fault(whole *apperr.Error) *apperr.Error {
	r.spendOn(whole.Message)
	e, origin := *whole, rbac.OriginOf(whole)
	if sought := origin.Sought; slices.Contains(keyedKinds, sought) && e.Nearest != "" && r.hides(mention{kind: sought, key: e.Nearest}, false) {
		// Merely dropping the suggestion would tell that something hidden is nearer.
		other := r.state.NotFound(sought, e.Field, origin.Value, func(key string) bool { return r.knows(sought, key) })
		e.Message, e.Nearest = other.Message, other.Nearest
	}
	m := r.read(&e)
	e.Message = r.rewrite(m)
	if e.Code == apperr.Conflict {
		e.Message = r.hideCounts(e.Message)
	}
	for kind, key := range map[rbac.Kind]*string{rbac.KindUser: &e.User, rbac.KindRole: &e.Role, rbac.KindPermission: &e.Permission} {
		if r.hides(mention{kind: kind, key: *key}, m.private) {
			*key = ""
		}
	}
	if slices.ContainsFunc(m.mentions, func(at mention) bool { return at.hidden && at.quoted == apperr.Quote(e.Nearest) }) {
		e.Nearest = ""
	}
	return &e
}

// spendOn accounts for searching a message with patterns.
func (r *redactor) spendOn(message string) { r.session.budget.Spend(20 * len(message)) }

// Notes returns the notes on a file without the names that the caller may not see.
func (v *Visibility) Notes(notes []string) []string {
	defer v.session.budget.Long()()
	r, shown := v.redactor(), make([]string, len(notes))
	r.findTexts(notes)
	for i, note := range notes {
		r.spendOn(note)
		shown[i] = r.rewrite(r.read(&apperr.Error{Message: note}))
	}
	return slices.Compact(shown)
}

// Findings returns those of a reset without the names that the caller may not see.
func (v *Visibility) Findings(findings []policy.Finding) []policy.Finding {
	defer v.session.budget.Long()()
	r, shown := v.redactor(), slices.Clone(findings)
	for i := range shown {
		f := &shown[i]
		r.spendOn(f.Message)
		if message := r.rewrite(r.read(&apperr.Error{Message: f.Message})); message != f.Message {
			f.Key, f.Message = hiddenName, message
		}
	}
	return slices.Compact(shown)
}
