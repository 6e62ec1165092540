package policy

import (
	"cmp"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
)

const (
	// self is the owner that stands for the made-up user of a test about a role.
	self = "self"
	// testUser is that user's id, and the scope of a made-up guest. No real id or key can be this.
	testUser = "\x00imagined"
)

// A test is one question from a file's tests section, with the answers that it expects.
type test struct {
	node               node
	user, role, heldAt string
	scope, owner       string
	at                 *time.Time
	can, cannot        []string
	reason             rbac.Reason
}

func (r *reader) test(rec record) {
	var reasons []string
	for _, reason := range rbac.Reasons() {
		reasons = append(reasons, string(reason))
	}
	found, asked := r.file.faults.Len(), map[string]int{}
	t := test{
		node: rec.node, user: rec.reference("user", rbac.KindUser), role: rec.reference("role", rbac.KindRole),
		heldAt: rec.reference("heldAt", rbac.KindScope), scope: rec.reference("scope", rbac.KindScope),
		owner: rec.reference("owner", rbac.KindUser), at: rec.instant("at"),
		can: rec.keys("can", asked), cannot: rec.keys("cannot", asked), reason: rbac.Reason(rec.choice("reason", "", reasons...)),
	}
	switch {
	case r.file.faults.Len() > found:
	case (t.user == "") == (t.role == ""):
		r.fault(rec.node, "user", "A test is about a user or a role. Name exactly one of the two.")
	case t.heldAt != "" && t.role == "":
		r.fault(rec.node, "heldAt", "The field heldAt says where a role is held, so it goes with role, not with user. Use scope to say where the question is asked.")
	case len(asked) == 0:
		r.fault(rec.node, "can", "This test asserts nothing. List permissions under can or cannot.")
	default:
		r.file.tests = append(r.file.tests, t)
	}
}

// Assertions counts the answers that the file's tests expect.
func (f *File) Assertions() (n int) {
	for i := range f.tests {
		n += len(f.tests[i].can) + len(f.tests[i].cannot)
	}
	return n
}

// Test runs the file's tests against a state, and reports each wrong answer at its line.
func (f *File) Test(s *rbac.State, now time.Time) error {
	var faults textfile.Faults
	for i := range f.tests {
		f.tests[i].run(s, now, &faults)
	}
	return faults.Err()
}

// TestedOutside yields the users and roles that a test's answer depends on and that the file does
// not define, each once, with the line of the first such test.
func (f *File) TestedOutside() iter.Seq2[rbac.Ref, int] {
	return func(yield func(rbac.Ref, int) bool) {
		if len(f.tests) == 0 {
			return
		}
		rolesOf, budget := map[rbac.Ref][]string{}, f.tests[0].node.doc.budget
		for _, role := range f.entries.Roles {
			rolesOf[rbac.Ref{Kind: rbac.KindRole, Key: role.Key}] = role.Includes
		}
		for user := range f.eachUser() {
			ref := rbac.Ref{Kind: rbac.KindUser, Key: user.Users[0].ID}
			for _, a := range user.Assignments {
				rolesOf[ref] = append(rolesOf[ref], a.Role)
			}
		}
		seen := map[rbac.Ref]bool{}
		for i := range f.tests {
			t := &f.tests[i]
			pending := []rbac.Ref{{Kind: rbac.KindUser, Key: t.user}}
			if t.role != "" {
				pending[0] = rbac.Ref{Kind: rbac.KindRole, Key: t.role}
			}
			for ; len(pending) > 0; pending = pending[1:] {
				budget.Spend(stepsPerNode)
				ref := pending[0]
				if seen[ref] {
					continue
				}
				if seen[ref] = true; f.nodeOf(ref).absent() && !yield(ref, t.node.line()) {
					return
				}
				for _, key := range rolesOf[ref] {
					pending = append(pending, rbac.Ref{Kind: rbac.KindRole, Key: key})
				}
			}
		}
	}
}

// Warnings names the tests that pass only because they ask about a user or permission that does
// not exist. That is legal, but usually a misspelling; giving the reason says that it is meant.
func (f *File) Warnings(s *rbac.State) []string {
	const most = 20 // each one searches for a nearest name
	var warnings []string
	warn := func(t *test, kind rbac.Kind, key string) {
		if len(warnings) >= most {
			return
		}
		if missing := s.Missing(kind, "", key); missing != nil {
			warnings = append(warnings, fmt.Sprintf("line %d: This test cannot fail. %s", t.node.line(), missing.Message))
		}
	}
	for i := range f.tests {
		t := &f.tests[i]
		if t.reason != "" {
			continue
		}
		if t.user != "" {
			warn(t, rbac.KindUser, t.user)
		}
		for _, permission := range t.cannot {
			warn(t, rbac.KindPermission, permission)
		}
	}
	return warnings
}

func (t *test) run(s *rbac.State, now time.Time, faults *textfile.Faults) {
	user, scope, owner := t.user, cmp.Or(t.scope, t.heldAt), t.owner
	if t.role != "" {
		if s.Role(t.role) == nil {
			t.fail(faults, "role", "", s, rbac.KindRole, t.role, "The test is about the role %s, which does not exist.", apperr.Quote(t.role))
			return
		}
		s, scope = t.addTestUser(s, scope)
		if user = testUser; owner == self {
			owner = testUser
		}
	}
	view := s.View(user, scope, *cmp.Or(t.at, &now))
	check := func(field string, permissions []string, allowed bool) {
		for _, permission := range permissions {
			got := view.Decide(permission, owner)
			if got.Allowed() == allowed && (t.reason == "" || t.reason == got) {
				continue
			}
			kind, key := rbac.KindPermission, permission
			if got == rbac.ReasonUnknownUser {
				kind, key = rbac.KindUser, user
			}
			t.fail(faults, field, permission, s, kind, key, "The test expects %s for %s and %s%s, but the answer is %s.",
				answer(allowed, t.reason), t.subject(), apperr.Quote(permission), t.circumstances(), answer(got.Allowed(), got))
		}
	}
	check("can", t.can, true)
	check("cannot", t.cannot, false)
}

// fail reports a failure at an item of a field. If the key names no entry, it adds the nearest one.
func (t *test) fail(faults *textfile.Faults, field, item string, s *rbac.State, kind rbac.Kind, key, format string, args ...any) {
	const mostSuggestions = 100
	s.Budget().Spend(stepsPerFault)
	line, column := cmp.Or(itemOf(fieldOf(t.node, field), item), t.node).place()
	fault := faults.Addf(line, column, format, args...)
	fault.Field = field
	if faults.Len() <= mostSuggestions {
		if missing := s.Missing(kind, field, key); missing != nil {
			fault.Suggest(missing.Nearest)
		}
	}
}

// addTestUser adds an active user who has only the test's role, and returns the scope to ask at. A
// guest role needs a GUEST and a scope, so it is held where the question is asked.
func (t *test) addTestUser(s *rbac.State, scope string) (*rbac.State, string) {
	user, heldAt := rbac.NewUser(testUser), t.heldAt
	if s.Role(t.role).Guest {
		scope = cmp.Or(scope, testUser)
		user.Kind, heldAt = rbac.Guest, cmp.Or(heldAt, scope)
	}
	d := s.Edit()
	if heldAt != "" && s.Scope(heldAt) == nil {
		d.PutScope(rbac.Scope{Key: heldAt})
	}
	d.PutUser(user)
	d.PutAssignment(rbac.Assignment{User: testUser, Role: t.role, Scope: heldAt})
	return d.Trusted(), scope
}

func (t *test) subject() string {
	if t.role != "" {
		return "the role " + apperr.Quote(t.role)
	}
	return "the user " + apperr.Quote(t.user)
}

func (t *test) circumstances() string {
	var b strings.Builder
	if scope := cmp.Or(t.scope, t.heldAt); scope != "" {
		b.WriteString(" at " + apperr.Quote(scope))
	}
	if t.owner != "" {
		b.WriteString(" on a record of " + apperr.Quote(t.owner))
	}
	if t.at != nil {
		b.WriteString(" at " + t.at.Format(time.RFC3339))
	}
	return b.String()
}

func answer(allowed bool, reason rbac.Reason) string {
	word := "no"
	if allowed {
		word = "yes"
	}
	if reason == "" {
		return word
	}
	return fmt.Sprintf("%s (%s)", word, reason)
}
