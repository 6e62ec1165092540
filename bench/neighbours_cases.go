package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/formats/sheet"
)

// A heavyCase is a request with which one tenant could slow the others.
type heavyCase struct {
	name  string
	shape shape
	// caller is a user's id, in which # stands for the number of the connection.
	caller string
	// bodies returns what makes the body of a connection's nth request.
	bodies func(scale) bodies
	// want is a part of the right answer.
	want string

	// file marks an import or a report, which may take as long as its size needs.
	file bool
	// many marks a request about many things, for which LIMIT is as good as an answer.
	many bool
	// writes has another tenant's writes timed too.
	writes bool
	// leaveAfter is how long the client waits before it disconnects. Zero is well past any target.
	leaveAfter time.Duration
	// subscribers is how many people share the subscriptions that are open meanwhile.
	subscribers int
	// overBudget runs it on a server whose --memory-budget is less than the tenant.
	overBudget bool
}

func (c heavyCase) patience() time.Duration {
	switch {
	case c.leaveAfter > 0:
		return c.leaveAfter
	case c.file:
		return 2 * time.Minute
	default:
		return 10 * time.Second
	}
}

type bodies func(connection, n int) []byte

const changed = `"changed":true`

var heavyCases = []heavyCase{
	{name: "missing-users", shape: largeShape, caller: "reader#", bodies: missingUsers, want: `"u0":null`, many: true},
	{name: "disconnect", shape: largeShape, caller: "reader#", bodies: missingUsers, want: `"u0":null`, many: true, leaveAfter: 20 * time.Millisecond},
	{name: "long-id", shape: largeShape, caller: "admin#", want: `"NOT_FOUND"`, writes: true, bodies: always(
		`mutation { assignRole(input: {user: "` + strings.Repeat("0123abc-", 64) + `", role: "role00"}) { change { changed } } }`)},
	{name: "module-switch", shape: largeShape, caller: "admin#", bodies: switchModule, want: changed, writes: true},
	{name: "roles-page", shape: largeShape, caller: "admin#", want: `"totalCount":`, bodies: always(
		`{ roles { key name description level admin everyone guest includes members(first: 1) { totalCount } } }`)},
	{name: "impact", shape: catalogShape, caller: "admin#", want: `"gained":["extra"]`, bodies: always(
		`mutation { changeRolePermissions(input: {role: "member", add: ["extra"]}, dryRun: true) {
			change { impact { userCount users { nodes { user gained lost } } } } } }`)},
	{name: "implied", shape: impliedShape, caller: "collector", bodies: impliedChecks, want: `{"allowed":false}]`, many: true},
	{name: "one-subscriber", shape: subscribedShape, caller: "admin#", bodies: addUser("one"), want: changed, writes: true, subscribers: 1},
	{name: "many-subscribers", shape: subscribedShape, caller: "admin#", bodies: addUser("many"), want: changed, writes: true, subscribers: subscribedPeople},
	{name: "dry-run", shape: emptyShape, caller: "admin#", bodies: applyLarge(true), want: changed, file: true},
	{name: "apply", shape: appliedShape, caller: "admin#", bodies: applyLarge(false), want: changed, file: true, writes: true},
	{name: "xlsx-import", shape: emptyShape, caller: "admin#", bodies: importMatrix, want: changed, file: true},
	{name: "xlsx-report", shape: largeShape, caller: "admin#", want: `"exportAccessReport":"UEsD`, file: true, bodies: always(
		`{ exportAccessReport(format: XLSX, dangerous: true) }`)},
	{name: "over-budget", shape: largeShape, caller: "reader#", want: `"allowed":true`, overBudget: true, bodies: always(
		`{ check(permission: "grantbook.users.read") { allowed } }`)},
}

func same(body []byte) bodies { return func(int, int) []byte { return body } }

func always(query string) func(scale) bodies {
	return func(scale) bodies { return same(encode(query, nil)) }
}

func missingUsers(by scale) bodies {
	random := rand.New(rand.NewPCG(5, 6))
	return same(encode("{"+joined(by.of(900), func(i int) string { return fmt.Sprintf("u%d: user(id: %q) { id }", i, randomUUID(random)) })+"}", nil))
}

// switchModule switches the empty module off and on, at a scope for each connection.
func switchModule(scale) bodies {
	return func(connection, n int) []byte {
		return encode(fmt.Sprintf(`mutation { updateScope(input: {key: "site%d", %s: ["spare"]}) { change { changed } } }`,
			connection, []string{"switchOff", "switchOn"}[n%2]), nil)
	}
}

func impliedChecks(by scale) bodies {
	questions := make([]map[string]string, by.of(1000))
	for i := range questions {
		questions[i] = map[string]string{"permission": "view"}
	}
	return same(encode(`query($questions: [Question!]!) { checks(questions: $questions) { allowed } }`, map[string]any{"questions": questions}))
}

func addUser(prefix string) func(scale) bodies {
	return func(scale) bodies {
		return func(connection, n int) []byte {
			return encode(`mutation($id: ID!) { createUser(input: {id: $id}) { change { changed } } }`,
				map[string]any{"id": fmt.Sprintf("%s-%d-%d", prefix, connection, n)})
		}
	}
}

// applyLarge first adds all the users. Unless it is a dry run, each later request moves them to another office.
func applyLarge(dryRun bool) func(scale) bodies {
	return func(by scale) bodies {
		body := encode(`mutation($policy: String!, $dryRun: Boolean) { applyPolicy(input: {policy: $policy}, dryRun: $dryRun) { change { changed } } }`,
			map[string]any{"policy": largePolicy(by), "dryRun": dryRun})
		if dryRun {
			return same(body)
		}
		return func(connection, n int) []byte {
			return bytes.ReplaceAll(body, []byte(largeOffice), fmt.Appendf(nil, "office-%d%03d", connection, n))
		}
	}
}

// importMatrix plans a workbook of 2,000 permissions and 250 roles, with every cell marked.
func importMatrix(by scale) bodies {
	_, _, input := matrixSample(sheet.XLSX, by.of(2000), by.of(250)).mutation()
	return same(encode(`mutation($input: ImportFileInput!) { importFile(input: $input, dryRun: true) { change { changed } } }`, map[string]any{"input": input}))
}
