package main

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// A consolePage is the queries of one of the console's pages whose work could grow with the users.
type consolePage struct {
	name, query string
	// total names the crowd's count that the answer's first totalCount must equal, if it has one.
	total string
}

const (
	paged      = "totalCount pageInfo { hasNextPage endCursor }"
	peoplePage = "{ " + paged + " nodes { id name email department office kind active assignments { role roleName scope } } } departments offices }"
)

var consolePages = []consolePage{
	{"people", "{ users " + peoplePage, "people"},
	{"people, a search", `{ users(search: "nunez") ` + peoplePage, "search"},
	{"people, a search that finds none", `{ users(search: "nobody") ` + peoplePage, "none"},
	{"people, three filters", `{ users(role: "role00", department: "Department 7", active: true) ` + peoplePage, "filters"},
	{"finding someone to assign", `{ findUsers(search: "nobody") { id name email } }`, ""},
	{"roles", `{ roles { key name members(first: 1) { totalCount } } }`, ""},
	{"a role's members", `{ role(key: "role00") { members { ` + paged + ` nodes { id name assignments { role scope } } } } }`, "members"},
	{"scopes", `{ scopes(topLevel: true) { ` + paged + ` nodes { key name modulesOff modulesOffAbove childCount } } }`, ""},
	{"a scope's staff", `{ staff(scope: "project-0007") { ` + paged + ` nodes { person { id name } assignments { role roleName } } } }`, "staff"},
	{"who can do this", `{ holders(permission: "module0.action010", scope: "project-0107", includeOwn: true) { ` + paged + ` nodes { id name } } }`, ""},
	{"separation breaches", `{ separationBreaches { ` + paged + ` nodes { rule user userName permissions scope from } } }`, ""},
	{"the access review's four lists", `{ accessReview {
		expiring { ` + paged + ` nodes { kind user userName key effect scope at } }
		dangerous { ` + paged + ` nodes { user userName holdings { permission permissionName scope extent sources { kind key name } } } }
		idleOverrides { ` + paged + ` nodes { user permission permissionName effect scope reason } }
		unusedRoles } }`, "expiring"},
	{"previewing a change to a role", `mutation { changeRolePermissions(input: {role: "role00", add: ["module1.action001"]}, dryRun: true) {
		change { impact { userCount users { nodes { user userName gained lost } } } } } }`, ""},
	{"checking a module's switch", `mutation { updateScope(input: {key: "project-0007", switchOff: ["module3"]}, dryRun: true) { change { changed } } }`, ""},
	{"checking a new scope", `mutation { createScope(input: {key: "new", parent: "project-0047"}, dryRun: true) { change { changed } } }`, ""},
	{"the audit log", `{ auditLog(filter: {role: "role00"}) { nodes { revision time actor action summary { kind added } } } }`, ""},
}

var firstTotal = regexp.MustCompile(`"totalCount":(\d+)`)

// open returns the median time of three requests for a page.
func (page consolePage) open(ctx context.Context, server *process, c *crowd) (time.Duration, error) {
	var took []time.Duration
	for range 3 {
		began := time.Now()
		answer, err := c.ask(ctx, server, page.query)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", page.name, err)
		}
		took = append(took, time.Since(began))
		if found, want := firstTotal.FindSubmatch(answer), strconv.Itoa(c.totals[page.total]); page.total != "" && (found == nil || string(found[1]) != want) {
			return 0, fmt.Errorf("%s: a wrong answer, whose total is not %s: %.200s", page.name, want, answer)
		}
	}
	return median(took), nil
}

// ask sends a query as the crowd's admin, and fails on any error in the answer.
func (c *crowd) ask(ctx context.Context, server *process, query string) ([]byte, error) {
	var answer bytes.Buffer
	if err := server.post(ctx, (&tenant{slug: c.slug}).admin(), encode(query, nil), &answer); err != nil {
		return nil, err
	}
	if bytes.Contains(answer.Bytes(), []byte(`"errors":`)) {
		return nil, fmt.Errorf("%.500s", answer.Bytes())
	}
	return answer.Bytes(), nil
}

// check times one check, which loads the tenant if it is not in memory.
func (c *crowd) check(ctx context.Context, server *process) (time.Duration, error) {
	began := time.Now()
	answer, err := c.ask(ctx, server, `{ check(permission: "module0.action000") { allowed } }`)
	if err == nil && !bytes.Contains(answer, []byte(`"allowed":true`)) {
		err = fmt.Errorf("a wrong answer for an admin: %s", answer)
	}
	return time.Since(began), err
}
