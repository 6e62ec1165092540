package service_test

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
	"github.com/grantbook/grantbook/internal/rbac/review"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

// Random users try random mutations. Every member holds every built-in permission, so that only
// the guard stands in their way, and a naive evaluator judges what it let through.
func TestRandomActorsNeverGetPastTheGuard(t *testing.T) {
	seeds, steps := uint64(4), 150
	if os.Getenv("GRANTBOOK_SOAK") != "" {
		seeds = 150
	}
	dbtest.Each(t, func(t *testing.T, url string) {
		r, outcomes := start(t, url), map[string]int{}
		var records []record
		for seed := range seeds {
			tenant, random := fmt.Sprint("seed", seed), rbactest.NewRand(seed)
			r.seed(tenant, randomPolicy(random))
			for range steps {
				outcome := tryMove(t, r, tenant, random)
				if outcomes[outcome]++; outcome == "changed" {
					records = append(records, record{tenant, time.Now(), r.snapshot(tenant)})
				}
			}
		}
		t.Log(outcomes)
		for _, outcome := range []string{"changed", string(guard.RuleLevel), string(guard.RuleNotForYourself), string(guard.RuleLastAdmin), string(guard.RuleSeparation)} {
			if outcomes[outcome] == 0 {
				t.Errorf("no move ended in %s", outcome)
			}
		}
		restarted := start(t, url)
		for _, rec := range records {
			checkPast(t, restarted, rec)
		}
	})
}

func randomPolicy(r rbactest.Rand) string {
	for {
		d := r.State().Edit()
		builtins := rbac.Builtins()
		d.Put(&builtins)
		d.PutRole(rbac.Role{Key: "tools", Level: 1, Everyone: true})
		for _, p := range builtins.Permissions {
			d.PutRolePermission(rbac.RolePermission{Role: "tools", Permission: p.Key})
		}
		if state := d.Trusted(); len(slices.Collect(review.Breaches(state, "", time.Now(), "", ""))) == 0 {
			return string(policy.Export(state))
		}
	}
}

// tryMove previews a mutation, makes it, and returns how it ended.
func tryMove(t *testing.T, r replica, tenant string, random rbactest.Rand) string {
	t.Helper()
	before := r.snapshot(tenant)
	var actors []string
	for u := range before.State.Holders(rbac.RolesUpdate, "", time.Now(), rbac.All, "") {
		actors = append(actors, u.ID)
	}
	actor := random.Pick(actors)
	session := r.as(tenant, actor)
	m := randomMove(random, before.State)
	preview, previewErr := m(t.Context(), session, service.Options{DryRun: true})
	if r.snapshot(tenant).Head != before.Head {
		t.Fatal("a dry run made a revision")
	}
	result, err := m(t.Context(), session, service.Options{})
	after := r.snapshot(tenant)
	if fmt.Sprint(previewErr) != fmt.Sprint(err) {
		t.Fatalf("the dry run gave %v, and the real one %v", previewErr, err)
	}
	if err != nil || result.Change.Empty() {
		if after.Head != before.Head {
			t.Fatalf("%v, but the revision moved", err)
		}
		if err == nil {
			return "unchanged"
		}
		if rule := asError(t, err).Rule; rule != "" {
			return string(rule)
		}
		return string(apperr.CodeOf(err))
	}

	if diff := rbac.Diff(preview.After.State, after.State); !diff.Empty() || !reflect.DeepEqual(preview.Impact(), result.Impact()) || after.Revision != before.Revision+1 {
		t.Fatalf("the preview differs from the real change by %+v", diff)
	}
	j := judgement{actor: actor, was: &rbactest.Naive{Entries: before.State.Entries()}, is: &rbactest.Naive{Entries: after.State.Entries()}, before: before.State, after: after.State}
	if fault := j.fault(); fault != "" {
		t.Fatalf("in %s, %s made %+v, and %s", tenant, actor, result.Change, fault)
	}
	return "changed"
}

type judgement struct {
	actor         string
	was, is       *rbactest.Naive
	before, after *rbac.State
}

// fault asks every question before and after a change, and describes the first broken promise.
func (j judgement) fault() string {
	if !slices.ContainsFunc(j.is.Users, j.isLastingAdmin) {
		return "no admin remains"
	}
	// Switching a module on is exempt, so the actor is measured from a past in which it was on.
	switchedOn := &rbactest.Naive{Entries: j.before.Entries()}
	for i, scope := range switchedOn.Scopes {
		switchedOn.Scopes[i].ModulesOff = slices.DeleteFunc(slices.Clone(scope.ModulesOff), func(module string) bool {
			return j.after.Scope(scope.Key) == nil || !slices.Contains(j.after.Scope(scope.Key).ModulesOff, module)
		})
	}
	for _, scope := range rbactest.Places {
		if j.before.Scope(scope) == nil && j.after.Scope(scope) != nil {
			continue // creating a scope is exempt
		}
		for _, at := range rbactest.Times {
			if fault := j.faultAt(switchedOn, scope, at); fault != "" {
				return fmt.Sprintf("%s at %q in %d", fault, scope, at.Year())
			}
		}
	}
	return ""
}

func (j judgement) faultAt(switchedOn *rbactest.Naive, scope string, at time.Time) string {
	if actor := j.after.User(j.actor); actor != nil && actor.Active && j.is.Level(j.actor, scope, at) > j.was.Level(j.actor, scope, at) {
		return "their own level rose"
	}
	level := j.was.Level(j.actor, scope, time.Now())
	for _, p := range rbactest.Permissions {
		newToAdmin := j.was.Permission(p) == nil && isAdmin(j.was, j.actor, scope, at)
		if !newToAdmin && j.is.Extent(j.actor, p, scope, at) > switchedOn.Extent(j.actor, p, scope, at) {
			return "they gained " + p
		}
		if max(j.was.PermissionLevel(p), j.is.PermissionLevel(p)) <= level {
			continue
		}
		for _, user := range rbactest.Users {
			// What every member holds comes and goes with being one.
			if reflect.DeepEqual(j.before.User(user), j.after.User(user)) && j.was.Extent(user, p, scope, at) != j.is.Extent(user, p, scope, at) {
				return fmt.Sprintf("%s, above their level, moved for %s", p, user)
			}
		}
	}
	for _, rule := range j.is.Separations {
		for _, user := range rbactest.Users {
			if breaks(j.is, rule, user, scope, at) && !breaks(j.was, rule, user, scope, at) {
				return user + " came to break " + rule.Name
			}
		}
	}
	return ""
}

func isAdmin(n *rbactest.Naive, user, scope string, at time.Time) bool {
	return slices.ContainsFunc(n.RolesOf(user, scope, at), func(r rbac.Role) bool { return r.Admin })
}

func breaks(n *rbactest.Naive, rule rbac.Separation, user, scope string, at time.Time) bool {
	held := slices.DeleteFunc(slices.Clone(rule.Permissions), func(p string) bool { return n.Extent(user, p, scope, at) == rbac.None })
	return len(held) > 1 && !isAdmin(n, user, scope, at)
}

func (j judgement) isLastingAdmin(u rbac.User) bool {
	return u.Kind == rbac.Member && !slices.ContainsFunc(rbactest.Times, func(at time.Time) bool {
		return j.is.Decide(u.ID, rbac.PolicyApply, "", "", at) != rbac.ReasonAdmin
	})
}

// A record is a tenant as it was answered from at some time.
type record struct {
	tenant string
	at     time.Time
	snap   *tenantcache.Snapshot
}

func checkPast(t *testing.T, r replica, rec record) {
	t.Helper()
	session := r.operator(rec.tenant)
	for _, user := range rbactest.Users {
		for _, scope := range rbactest.Places {
			past := must(session.Access(t.Context(), nil, &user, scope, &rec.at))(t)
			then := rec.snap.State.View(user, scope, rec.at)
			for _, p := range rbactest.Permissions {
				if past.Revision != rec.snap.Revision || past.Decide(p, user) != then.Decide(p, user) {
					t.Fatalf("%s at revision %d: %s for %s at %q was %s, and revision %d now says %s",
						rec.tenant, rec.snap.Revision, p, user, scope, then.Decide(p, user), past.Revision, past.Decide(p, user))
				}
			}
		}
	}
}
