//go:build !race

package large

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime/metrics"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/internal/app"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/apitest"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
	"github.com/grantbook/grantbook/internal/work"
)

var workSeed = flag.Uint64("seed", 1, "the seed of the random operations")

// A shape is a tenant that is large in some ways. Its first user, role, scope and permission are the busiest.
type shape struct {
	name                                     string
	users, roles, permissions, scopes, rules int
	// The first user has so many roles, scopes and overrides, and so many permissions imply the first.
	busy, implying int
}

const modules = 20

func shapes(times int) []shape {
	return []shape{
		{name: "people", users: 10_000 * times, roles: 13, permissions: 200, scopes: 1000, rules: 20, busy: 5, implying: 5},
		{name: "catalog", users: 300 * times, roles: 300 * times, permissions: 4000 * times, scopes: 10, rules: 30 * times, busy: 100, implying: 1000 * times},
		{name: "places", users: 300 * times, roles: 20, permissions: 300, scopes: 8000 * times, rules: 5, busy: 1000 * times, implying: 20},
	}
}

func userID(i int) string { return fmt.Sprintf("%08x-0000-4000-8000-%012d", uint32(i)*2654435761, i) }

func (s shape) fill(d *rbac.Draft) {
	r, end := rand.New(rand.NewPCG(1, 2)), time.Date(2080, 1, 1, 0, 0, 0, 0, time.UTC)
	key := func(prefix string, i int) string { return fmt.Sprint(prefix, i) }
	for i := range modules {
		d.PutModule(rbac.Module{Key: key("m", i)})
	}
	for i := range s.permissions {
		p := rbac.NewPermission(key("p", i))
		p.Module, p.Dangerous, p.Menu = key("m", i%modules), i%10 == 0, rbac.MenuItem{Label: p.Key, Path: "/" + p.Key}
		if i > 0 && i <= s.implying {
			p.Implies = []string{"p0"}
		}
		d.PutPermission(p)
	}
	for i := range s.roles {
		role := rbac.NewRole(key("r", i))
		if i > 0 && i%4 == 0 {
			role.Includes = []string{key("r", i-1)}
		}
		d.PutRole(role)
		for range 30 {
			d.PutRolePermission(rbac.RolePermission{Role: role.Key, Permission: key("p", r.IntN(s.permissions)), Own: r.IntN(8) == 0})
		}
	}
	for i := range s.scopes {
		scope := rbac.Scope{Key: key("s", i)}
		if i > 0 {
			scope.Parent = key("s", (i-1)/8)
		}
		if i%5 == 4 {
			scope.ModulesOff = []string{key("m", r.IntN(modules)), key("m", r.IntN(modules))}
		}
		d.PutScope(scope)
	}
	for i := range s.rules {
		d.PutSeparation(rbac.Separation{Name: key("rule", i), Permissions: []string{key("p", 2*i+1), key("p", 2*i+2)}})
	}
	for i := range s.users {
		u := rbac.NewUser(userID(i))
		u.Name, u.Email, u.Department = key("User é ", i), key("u", i)+"@example.com", key("d", i%50)
		d.PutUser(u)
		d.PutAssignment(rbac.Assignment{User: u.ID, Role: key("r", r.IntN(2)*r.IntN(s.roles))})
		d.PutAssignment(rbac.Assignment{User: u.ID, Role: key("r", r.IntN(s.roles)), Scope: key("s", r.IntN(s.scopes))})
		if i%10 == 0 {
			d.PutOverride(rbac.Override{User: u.ID, Permission: key("p", r.IntN(s.permissions)), Effect: rbac.Grant, Window: rbac.Window{ValidUntil: &end}})
		}
	}
	// The first user may do all that the API offers, at level 1. Root is the admin.
	d.PutRole(rbac.NewRole("manager"))
	for _, p := range rbac.Builtins().Permissions {
		d.PutRolePermission(rbac.RolePermission{Role: "manager", Permission: p.Key})
	}
	d.PutAssignment(rbac.Assignment{User: userID(0), Role: "manager"})
	for i := range s.busy {
		until := rbac.Window{ValidUntil: new(end.Add(time.Duration(i) * time.Hour))}
		d.PutAssignment(rbac.Assignment{User: userID(0), Role: key("r", i%s.roles), Scope: key("s", i%s.scopes), Window: until})
		d.PutOverride(rbac.Override{User: userID(0), Permission: key("p", i%s.permissions), Scope: key("s", i%s.scopes), Effect: rbac.Deny})
	}
	// The second may only assign roles, so most names are hidden from them.
	d.PutOverride(rbac.Override{User: userID(1), Permission: rbac.RolesAssign, Effect: rbac.Grant})
	d.PutRole(rbac.Role{Key: "admin", Level: rbac.MaxLevel, Admin: true})
	d.PutUser(rbac.NewUser(apitest.Admin))
	d.PutAssignment(rbac.Assignment{User: apitest.Admin, Role: "admin"})
}

// A stepLog passes on the steps that the server logs for each request.
type stepLog struct {
	slog.Handler
	steps chan int64
}

func (stepLog) Enabled(context.Context, slog.Level) bool { return true }

func (l stepLog) Handle(_ context.Context, line slog.Record) error {
	for attr := range line.Attrs {
		if attr.Key == "steps" {
			l.steps <- attr.Value.Int64()
		}
	}
	return nil
}

// An outcome is one operation, and what it took of the whole process.
type outcome struct {
	field, text      string
	response         *apitest.Response
	steps, allocated int64
	cpu              time.Duration
}

func (o *outcome) has(match func(apitest.Error) bool) bool {
	return slices.ContainsFunc(o.response.Errors, match)
}

func (o *outcome) stopped() bool {
	return o.has(func(e apitest.Error) bool { return e.Limit == work.LimitWork })
}

// These take as long as their size needs, and so do a deletion that takes users' entries with it and the
// audit event of an import.
var unlimited = []string{
	"exportPolicy", "exportMatrix", "exportAccessReport", "exportAuditLog", "applyPolicy", "importFile", "resetToDefaults",
	"rolloutTemplate", "createTenant", "deleteTenant", "deleteRole", "deletePermission", "deleteScope", "auditLog",
}

func used() (allocated int64, cpu time.Duration) {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return int64(sample[0].Value.Uint64()), time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// sendOperations sends so many random operations on each root field of the schema to a tenant.
func sendOperations(tb testing.TB, s shape, limit int64, each int, visit func(*outcome)) {
	url, log := dbtest.SQLite(tb), stepLog{slog.DiscardHandler, make(chan int64, 1)}
	storetest.Create(tb, storetest.Open(tb, url), s.name, s.fill)
	server := apitest.Start(tb, url, func(c *app.Config) { c.Limits.Work, c.Log = limit, slog.New(log) })
	callers := []*apitest.Client{server.As(s.name, apitest.Admin), server.As(s.name, userID(0)), server.As(s.name, userID(1))}
	callers[0].Must("{ me { id } }")
	<-log.steps

	w := &operationWriter{Rand: rand.New(rand.NewPCG(*workSeed, 0)), shape: s}
	for _, root := range []*ast.Definition{schema.Query, schema.Mutation, schema.Subscription} {
		for _, field := range root.Fields {
			long := slices.Contains(unlimited, field.Name)
			for i := range each {
				if strings.HasPrefix(field.Name, "__") || long && i > 0 || field.Name == "exportAccessReport" && s.users > 1000 {
					continue
				}
				caller := callers[[]int{0, 1, 1, 0, 2}[i%5]]
				if field.Directives.ForName("operator") != nil {
					caller = server.Operator()
				}
				o := &outcome{field: field.Name, text: w.write(strings.ToLower(root.Name), field, !long && root != schema.Subscription)}
				allocated, cpu := used()
				if root == schema.Subscription {
					o.response = caller.FirstEvent(o.text, nil)
				} else {
					o.response = caller.Do(o.text)
				}
				o.steps = <-log.steps
				o.allocated, o.cpu = used()
				o.allocated, o.cpu = o.allocated-allocated, o.cpu-cpu
				visit(o)
			}
		}
	}
}

// Allocation stands in for time here: a loop that the budget does not know of allocates without spending.
func TestNoOperationWorksPastItsLimit(t *testing.T) {
	const limit, overshoot = 30 * work.Millisecond, 10 * work.Millisecond
	for _, s := range shapes(1) {
		t.Run(s.name, func(t *testing.T) {
			var answered, stopped int
			sendOperations(t, s, limit, 5, func(o *outcome) {
				switch {
				case o.has(func(e apitest.Error) bool { return e.Code == apperr.Internal || e.Code == apperr.Unavailable }):
					t.Errorf("%.500s\ngot %.500s", o.text, o.response.Body)
				case slices.Contains(unlimited, o.field):
				case o.steps > limit+overshoot, o.steps > limit+work.CheckInterval && !o.stopped():
					t.Errorf("%.500s\ntook %d steps of %d, and got %.200s", o.text, o.steps, limit, o.response.Body)
				case o.allocated > 4<<20+40*o.steps+40*int64(len(o.response.Body)):
					t.Errorf("%.500s\nallocated %d bytes in only %d steps", o.text, o.allocated, o.steps)
				case o.stopped():
					stopped++
				case o.response.Errors == nil:
					answered++
				}
			})
			if answered < 80 || stopped < 10 {
				t.Errorf("%d operations were answered, and %d stopped", answered, stopped)
			}
		})
	}
}

// BenchmarkSlowestOperation shows what the default limit comes to in time, on tenants ten times the test's.
func BenchmarkSlowestOperation(b *testing.B) {
	for _, s := range shapes(10) {
		b.Run(s.name, func(b *testing.B) {
			var all []outcome
			sendOperations(b, s, app.DefaultConfig().Limits.Work, 5, func(o *outcome) {
				if !slices.Contains(unlimited, o.field) {
					all = append(all, outcome{field: o.field, text: o.text, steps: o.steps, cpu: o.cpu})
				}
			})
			slices.SortFunc(all, func(x, y outcome) int { return cmp.Compare(y.cpu, x.cpu) })
			for _, o := range all[:8] {
				b.Logf("%v for %d steps: %.300s", o.cpu.Round(time.Millisecond), o.steps, o.text)
			}
			b.ReportMetric(all[0].cpu.Seconds(), "cpu-s/slowest")
			b.ReportMetric(0, "ns/op")
		})
	}
}
