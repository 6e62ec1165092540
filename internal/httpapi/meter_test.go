package httpapi_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/app"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/testkit/apitest"
)

// numbered fills the format with 0, 1, 2 and so on.
func numbered(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func aliases(n int, field string) string { return numbered(n, "a%d: "+field+" ") }

func isTooLarge(t *testing.T, s *apitest.Server, caller *apitest.Client, text string) {
	t.Helper()
	isStopped(t, s, caller, text, "answer is too large", "max-query-cost")
}

func isStopped(t *testing.T, s *apitest.Server, caller *apitest.Client, text, why, limit string) {
	t.Helper()
	r := call(t, post, s.URL+"/graphql", caller.Token, query(text))
	if r.Data != nil || len(r.Errors) != 1 || !strings.Contains(r.body, why) {
		t.Errorf("%.80s: got %d bytes: %.200s", text, len(r.body), r.body)
		return
	}
	r.isLimit(t, 200, limit)
}

// The estimate assumes a small catalog, so only the meter can stop these.
func TestTheRealSizeOfAnAnswerIsLimited(t *testing.T) {
	s := startShop(t, func(c *app.Config) { c.Limits.QueryCost = 210_000 })
	root := s.As("shop", "root")
	root.Apply("permissions:\n" + numbered(600, "  - {key: p%d}\n"))
	root.Must("{ permissions { " + aliases(5, "key") + "} }")
	for _, text := range []string{
		"{ permissions { " + aliases(400, "key") + "} }",
		"{ me { access { permissions { " + aliases(400, "key") + "} } } }",
		"{ me { " + aliases(100, "access { ...keys }") + "} } fragment keys on Access { " + aliases(20, "permissionKeys") + "}",
		"{ me { " + aliases(30, "access { ...few }") + "} } fragment few on Access { " + aliases(15, "permissions { key }") + "}", // small enough to be compiled
		"{ me { a: access { ...long } b: access { ...long } } } fragment long on Access { permissions { " + strings.Repeat("a", 40_000) + ": key } }",
		"{ " + aliases(80, `role(key: "grantbook.admin") { ...keys }`) + "} fragment keys on Role { " + aliases(20, "permissionKeys") + "}",
	} {
		isTooLarge(t, s, root, text)
	}

	r := root.Do(`mutation {
		first: updateUser(input: {id: "root", name: "Root"}) { user { access { permissions { ` + aliases(400, "key") + ` } } } }
		second: deleteUser(input: {id: "ana"}) { change { changed } } }`)
	if r.Code() != apperr.Limit || !strings.Contains(r.Errors[0].Message, "have been carried out") {
		t.Errorf("got %.300s", r.Body)
	}
	root.Must(`{ me { name } user(id: "ana") { id } }`).Is(`{"me": {"name": "Root"}, "user": {"id": "ana"}}`)
}

// Each of ana's 300 roles leads to the same 300, so one decision has 90,000 sources.
func TestListsInsideAnObjectAreMetered(t *testing.T) {
	s := startShop(t)
	root, ana := s.As("shop", "root"), s.As("shop", "ana")
	root.Apply("permissions: [{key: p, dangerous: true}]\nroles:\n" +
		numbered(300, "  - {key: low%d, permissions: [p]}\n") + numbered(300, "  - {key: top%d, includes: [hub]}\n") +
		"  - {key: hub, includes: [" + numbered(300, "low%d,") + "]}\nusers: [{id: ana, roles: [" + numbered(300, "top%d,") + "]}]")

	r := call(t, post, s.URL+"/graphql", ana.Token, query(`{ check(permission: "p") { sources { own } } }`))
	if got := strings.Count(r.body, `"own"`); got != 90_000 {
		t.Errorf("got %d sources: %.200s", got, r.body)
	}
	ana.Must("{ " + aliases(1000, `check(permission: "p") { chain { key } }`) + "}")

	wide := "sources { " + aliases(6, "own") + "}"
	for _, text := range []string{
		`check(permission: "p", user: "ana") { ` + wide + " }",
		`checks(questions: [{permission: "p", user: "ana"}]) { ` + aliases(6, "sources { own }") + "}",
		`user(id: "ana") { access { permissions { ` + wide + " } } }",
		"accessReview { dangerous { nodes { holdings { " + wide + " } } } }",
	} {
		isTooLarge(t, s, root, "{ "+text+" }")
		isTooLarge(t, s, root, "{ departments "+text+" }") // which gqlgen runs
	}

	changed := root.Do(`mutation { updateUser(input: {id: "ana", name: "Ana B"}) { user { access { permissions { ` + wide + " } } } } }")
	if changed.Code() != apperr.Limit || len(changed.Body) > 1000 {
		t.Errorf("a mutation's answer has %d bytes: %.300s", len(changed.Body), changed.Body)
	}
	ana.Must("{ me { name } }").Is(`{"me": {"name": "Ana B"}}`)

	for _, live := range []stream{
		overSSE(t, s, ana, "subscription { myAccess { permissions { "+wide+" } } }"),
		overWebsocket(t, s, ana, "subscription { myAccess { permissions { "+wide+" } } }"),
	} {
		live.endsWith(apperr.Limit)
	}
}

// 100 elements are few, but these are long.
func TestLongTextsAreMetered(t *testing.T) {
	s := startShop(t, func(c *app.Config) { c.Limits.QueryCost = 210_000 })
	root := s.As("shop", "root")
	root.Apply("permissions:\n" + numbered(100, "  - {key: "+strings.Repeat("語", 190)+"%[1]d, name: "+strings.Repeat("語", 500)+
		", menu: {label: L, path: /%[1]d"+strings.Repeat("語", 3000)+"}}\n"))
	for _, c := range []struct {
		within    string
		few, many int
	}{
		{"permissionKeys", 400, 500}, {"permissions { name }", 150, 200}, {"menu { items { path } }", 25, 35},
	} {
		root.Must("{ me { access { " + aliases(c.few, c.within) + "} } }")
		isTooLarge(t, s, root, "{ me { access { "+aliases(c.many, c.within)+"} } }")
		isTooLarge(t, s, root, "{ departments me { access { "+aliases(c.many, c.within)+"} } }")
	}
}

// Each of these answers is nearly empty, and takes thousands of decisions.
func TestTheWorkBehindAShortAnswerIsMetered(t *testing.T) {
	s := startShop(t, func(c *app.Config) { c.Limits.Work = 10_000_000 })
	root, ana := s.As("shop", "root"), s.As("shop", "ana")
	root.Apply("permissions:\n" + numbered(8000, "  - {key: p%[1]d, menu: {label: L, path: /%[1]d}}\n") +
		"scopes:\n  - {key: top}\n" + numbered(2000, "  - {key: s%d, parent: top}\n") + "roles:\n" + numbered(64, "  - {key: r%d}\n") +
		"users: [{id: root, roles: [grantbook.admin, " + numbered(64, "r%d,") + "]}, {id: ana, grants: [{permission: p1, scope: top}]}]")

	for _, c := range []struct {
		list      string
		few, many int
	}{{"ownPermissionKeys", 20, 250}, {"menu { module }", 10, 50}, {"permissions(status: REVOKED) { key }", 12, 150}} {
		accesses := func(n int) string { return "me { " + aliases(n, "access { "+c.list+" }") + "} }" }
		root.Must("{ " + accesses(c.few))
		ana.Must("{ " + accesses(c.many)) // who holds next to nothing
		isStopped(t, s, root, "{ "+accesses(c.many), "too much work", "max-work")
		isStopped(t, s, root, "{ departments "+accesses(c.many), "too much work", "max-work")
	}
	root.Must("{ me { access { " + aliases(250, "ownPermissionKeys") + "} } }") // which is worked out once
	overSSE(t, s, root, "subscription { myAccess { "+aliases(8, "permissions { key sources { key } }")+"} }").endsWith(apperr.Limit)

	const reach = `reach(permission: "p1") { extent }`
	ana.Must("{ " + aliases(50, reach) + "}")
	isStopped(t, s, ana, "{ "+aliases(250, reach)+"}", "too much work", "max-work")
	isStopped(t, s, ana, "{ departments "+aliases(250, reach)+"}", "too much work", "max-work")
}

// Whatever another permission implies is decided for every user, however little they hold.
func TestAPageOfAccessFitsALargeCatalog(t *testing.T) {
	root := startShop(t).As("shop", "root")
	root.Apply("permissions:\n" + numbered(4100, "  - {key: r%[1]d}\n  - {key: w%[1]d, implies: [r%[1]d]}\n") +
		"users:\n" + numbered(500, "  - {id: u%d, roles: [clerk]}\n"))
	root.Must("{ users(first: 500) { nodes { access { permissionKeys ownPermissionKeys menu { name } permissions { key } } } } }")
}
