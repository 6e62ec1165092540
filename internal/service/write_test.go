package service_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
)

const twoAdmins = `
permissions: [{key: read}]
roles: [{key: clerk, permissions: [read]}]
scopes: [{key: north}]
users: [{id: other, roles: [grantbook.admin]}, {id: ana}]
`

// The session was opened while its caller was an admin, on a replica that has not heard otherwise.
func TestAccessIsCheckedAgainUnderTheLock(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, url string) {
		a, b := start(t, url), start(t, url)
		a.seed("acme", twoAdmins)
		late := b.as("acme", "other")
		must(a.as("acme", "root").UnassignRole(t.Context(), service.AssignmentInput{User: "other", Role: "grantbook.admin"}, service.Options{}))(t)

		_, err := late.AssignRole(t.Context(), service.AssignmentInput{User: "ana", Role: "clerk"}, service.Options{})
		if e := asError(t, err); e.Code != apperr.Forbidden || e.MissingPermission != rbac.RolesAssign {
			t.Errorf("got %+v", e)
		}
		refusals := must(a.operator("acme").Refusals(t.Context(), "", 0, 10))(t)
		if len(refusals) != 1 || refusals[0].Actor != "other" || refusals[0].Action != "assignRole" {
			t.Errorf("the refusal log has %+v", refusals)
		}
	})
}

// Another replica can write in the meantime, which on SQLite it could not under the lock.
func TestAChangeIsWorkedOutBeforeTheLockAndAgainIfItWasOvertaken(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, url string) {
		a, b := start(t, url), start(t, url)
		a.seed("acme", twoAdmins)
		root := b.as("acme", "root")

		attempts := 0
		result := must(a.as("acme", "other").RenameDuring(t.Context(), "First", func() {
			if attempts++; attempts == 1 {
				must(root.CreateUser(t.Context(), service.UserInput{ID: "ben"}, service.Options{}))(t)
			}
		}))(t)
		if state := result.After.State; attempts != 2 || state.User("ben") == nil || state.Tenant().Name != "First" {
			t.Errorf("after %d attempts, the tenant is %+v and ben %v", attempts, state.Tenant(), state.User("ben"))
		}

		_, err := a.as("acme", "other").RenameDuring(t.Context(), "Second", func() {
			must(root.UnassignRole(t.Context(), service.AssignmentInput{User: "other", Role: "grantbook.admin"}, service.Options{}))(t)
		})
		if name := b.snapshot("acme").State.Tenant().Name; apperr.CodeOf(err) != apperr.Forbidden || name != "First" {
			t.Errorf("someone who lost access meanwhile got %v, and the name is %q", err, name)
		}
	})
}

func TestAccessThatEndsWhileAChangeIsWorkedOutMakesNone(t *testing.T) {
	a := start(t, dbtest.SQLite(t))
	a.seed("acme", twoAdmins)
	end := time.Now().Add(time.Second)
	must(a.as("acme", "root").AssignRole(t.Context(), service.AssignmentInput{User: "ana", Role: "grantbook.admin", ValidUntil: &end}, service.Options{}))(t)
	_, err := a.as("acme", "ana").RenameDuring(t.Context(), "Late", func() { time.Sleep(time.Until(end)) })
	if apperr.CodeOf(err) != apperr.Forbidden {
		t.Errorf("got %v", err)
	}
}

func TestConcurrentWritesAreAllKept(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, url string) {
		replicas := []replica{start(t, url), start(t, url)}
		replicas[0].seed("acme", twoAdmins)
		before := replicas[0].snapshot("acme")
		const writers = 12
		var wg sync.WaitGroup
		for i := range writers {
			session := replicas[i%2].as("acme", "root")
			wg.Go(func() {
				if _, err := session.CreateUser(t.Context(), service.UserInput{ID: fmt.Sprint("user", i)}, service.Options{}); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		for _, r := range replicas {
			if after := r.snapshot("acme"); after.Revision != before.Revision+writers || after.State.UserCount() != before.State.UserCount()+writers {
				t.Errorf("revision %d has %d users", after.Revision, after.State.UserCount())
			}
		}
	})
}

func TestRacingFirstRequestsProvisionOnce(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, url string) {
		auto := func(cfg *service.Config) { cfg.AutoProvision = "blank" }
		replicas := []replica{start(t, url, auto), start(t, url, auto)}
		var wg sync.WaitGroup
		for i := range 8 {
			wg.Go(func() {
				cred := &auth.Credential{Kind: auth.User, Subject: fmt.Sprint("user", i/4), Tenant: "acme", AdminClaim: true}
				if _, err := replicas[i%2].Open(t.Context(), cred, ""); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		actions := map[string]int{}
		for _, event := range must(replicas[0].operator("acme").AuditLog(t.Context(), store.EventFilter{First: 50}))(t) {
			actions[event.Action]++
		}
		if got := fmt.Sprint(actions); got != "map[claimAdmin:1 provisionTenant:1 provisionUser:2]" {
			t.Errorf("the audit log has %s", got)
		}
	})
}

func TestATenantWithAnOldBreachCanBeMoved(t *testing.T) {
	const people = `
permissions: [{key: create}, {key: approve}]
users: [{id: ana, grants: [create, approve]}]
`
	const rule = "separations: [{name: Four eyes, permissions: [create, approve]}]"
	r := start(t, dbtest.SQLite(t))
	apply := func(s *service.Session, text string) error {
		_, err := s.ApplyPolicy(t.Context(), service.ApplyPolicyInput{Policy: text}, service.Options{})
		return err
	}
	r.seed("old", people)
	if err := apply(r.as("old", "root"), rule); err != nil {
		t.Fatal(err)
	}
	export := must(r.operator("old").ExportPolicy())(t)
	r.seed("empty", "users: []")
	r.seed("ruled", "permissions: [{key: create}, {key: approve}]\n"+rule)

	if e := asError(t, apply(r.as("empty", "root"), people+rule)); e.Code != apperr.SeparationOfDuties || e.Line != 3 {
		t.Errorf("a breach that the file does not declare gives %+v", e)
	}
	if e := asError(t, apply(r.as("ruled", "root"), export)); e.Code != apperr.SeparationOfDuties {
		t.Errorf("an admin who declares a breach of a standing rule gets %+v", e)
	}
	for tenant, session := range map[string]*service.Session{"empty": r.as("empty", "root"), "ruled": r.operator("ruled")} {
		if err := apply(session, export); err != nil || must(r.operator(tenant).ExportPolicy())(t) != export {
			t.Errorf("moving to %s: %v", tenant, err)
		}
	}
}

// An application that has lost a user's id or a scope sends an empty string, which must not be
// taken for "me" or "everywhere".
func TestEmptyNamesNeverWiden(t *testing.T) {
	r := start(t, dbtest.SQLite(t))
	r.seed("acme", twoAdmins)
	root := r.as("acme", "root")
	if d := must(root.Check(t.Context(), service.Question{Permission: "read", User: new("")}))(t); d.Reason != rbac.ReasonUnknownUser {
		t.Errorf("an empty user gives %s", d.Reason)
	}
	_, err := root.AssignRole(t.Context(), service.AssignmentInput{User: "ana", Role: "clerk", Scope: new("")}, service.Options{})
	if e := asError(t, err); e.Code != apperr.Invalid || e.Field != "scope" {
		t.Errorf("an empty scope gives %+v", e)
	}
	_, err = root.SetOverride(t.Context(), service.OverrideInput{User: "ana", Permission: "read", Effect: rbac.Grant, Scope: new("")}, service.Options{})
	if e := asError(t, err); e.Code != apperr.Invalid || e.Field != "scope" {
		t.Errorf("an empty scope gives %+v", e)
	}
}
