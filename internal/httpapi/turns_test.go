package httpapi_test

import (
	"fmt"
	"math"
	"net"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/grantbook/grantbook/internal/app"
	"github.com/grantbook/grantbook/internal/apperr"
)

// Each check of "read" by ana goes through 3,000 permissions for each of 500 roles.
var laborious = "permissions:\n" + numbered(3000, "  - {key: p%d, implies: [read]}\n") + "roles:\n" + numbered(500, "  - {key: r%d}\n") +
	"users: [{id: ana, roles: [" + numbered(500, "r%d,") + "]}]"

func TestHeavyWorkQueuesAndEndsWithItsClientWhileChecksGoOn(t *testing.T) {
	s := startShop(t, func(c *app.Config) {
		c.Limits.Work, c.Limits.QueryCost, c.Limits.Turns.Cores, c.Limits.Turns.Queue = math.MaxInt64/2, 1e9, 1, 1
	})
	s.As("shop", "root").Apply(laborious)
	ana, other := s.As("shop", "ana"), s.Tenant("other", shop)
	endless := fmt.Sprintf(`{"query": "query($q: [Question!]!) { %s }", "variables": {"q": [%s{"permission": "read"}]}}`,
		aliases(500, "checks(questions: $q) { allowed }"), strings.Repeat(`{"permission": "read"},`, 999))

	var clients []interface{ Close() error }
	for range 3 {
		conn := rawPost(t, s, ana.Token, len(endless), "")
		write(t, conn, endless)
		clients = append(clients, conn)
	}
	awaitMetric(t, s, "grantbook_heavy_requests_running 2")
	awaitMetric(t, s, "grantbook_heavy_requests_waiting 1")
	refused := call(t, post, s.URL+"/graphql", ana.Token, endless)
	if refused.isLimit(t, 429, "max-queue"); refused.header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}

	s.As("shop", "ben").Must(`{ check(permission: "write") { allowed } me { access { permissionKeys } } }`)
	ana.Must(`{ check(permission: "read") { allowed } me { access { permissionKeys } } }`)
	other.Apply(laborious)

	for _, client := range clients {
		_ = client.Close()
	}
	awaitMetric(t, s, "grantbook_heavy_requests_running 0")
	awaitMetric(t, s, "grantbook_heavy_requests_waiting 0")
	awaitMetric(t, s, `grantbook_requests_total{code="CLIENT_LEFT",route="/graphql",type="query"} 3`)
}

func TestAStoppedMutationSaysWhetherItWasMade(t *testing.T) {
	s := startShop(t, func(c *app.Config) { c.Limits.Work = 500_000 })
	root := s.As("shop", "root")
	root.Apply(laborious + "\nseparations: [{name: Apart, permissions: [read, write]}]")
	root.Apply("users:\n" + numbered(99, "  - {id: u%[1]d, roles: [{role: r0, validUntil: 21%02[1]d-01-01T00:00:00Z}]}\n"))
	revision := func() any { return root.Must(`{ me { access { revision } } }`).Get("me.access.revision").Raw }

	before := revision()
	e := root.Fails(apperr.Limit, `mutation { changeRolePermissions(input: {role: "r0", add: ["p2999"]}) { change { revision } } }`)
	if e.Limit != "max-work" || !strings.Contains(e.Message, "This change was not made.") || revision() != before {
		t.Errorf("got %q, and revision %v after %v", e.Message, revision(), before)
	}
	rename := `mutation($dry: Boolean) { updateUser(input: {id: "root", name: "Root"}, dryRun: $dry) { user { ` + aliases(100, "access { permissionKeys }") + ` } } }`
	if e = root.Fails(apperr.Limit, rename, map[string]any{"dry": true}); !strings.HasSuffix(e.Message, "Nothing was changed.") {
		t.Errorf("a dry run got %q", e.Message)
	}
	e = root.Fails(apperr.Limit, rename)
	if !strings.Contains(e.Message, "have been carried out") || revision() == before {
		t.Errorf("got %q, and revision %v after %v", e.Message, revision(), before)
	}
}

func TestLargeBodiesWaitUnread(t *testing.T) {
	s := startShop(t, func(c *app.Config) { c.Limits.Turns.Queue = 1 })
	root := s.As("shop", "root")
	for range 3 {
		rawPost(t, s, root.Token, 2<<20, "")
	}
	awaitMetric(t, s, "grantbook_heavy_requests_waiting 1")
	rawReply(t, rawPost(t, s, root.Token, 2<<20, "")).isLimit(t, 429, "max-queue")
	root.Apply("users: [{id: cy}]")
}

func TestLargeWebsocketMessagesWaitWithLargeBodies(t *testing.T) {
	s := startShop(t, func(c *app.Config) { c.Limits.Turns.Queue = 2 })
	root := s.As("shop", "root")
	large := fmt.Sprintf(`{"type":"subscribe","id":"1","payload":{"query":"{ me { id } }","extensions":{"padding":%q}}}`, strings.Repeat("x", 1<<20+100))
	waiting, refused := connect(t, s, root), connect(t, s, root)
	bodies := []net.Conn{rawPost(t, s, root.Token, 2<<20, ""), rawPost(t, s, root.Token, 2<<20, ""), rawPost(t, s, root.Token, 2<<20, "")}
	awaitMetric(t, s, "grantbook_heavy_requests_waiting 1")
	waiting.send("%s", large)
	awaitMetric(t, s, "grantbook_heavy_requests_waiting 2")
	refused.send("%s", large)
	refused.expectClose(websocket.StatusTryAgainLater, "--max-queue")

	for _, body := range bodies {
		_ = body.Close()
	}
	for range 3 { // each gives its place back
		waiting.expect("next")
		waiting.expect("complete")
		waiting.send("%s", large)
	}
}

func TestOpenStreamsAreLimitedForEachPersonAndTenant(t *testing.T) {
	const subscription = "subscription { myAccess { permissionKeys } }"
	s := startShop(t, func(c *app.Config) { c.Limits.PersonStreams, c.Limits.TenantStreams = 2, 3 })
	s.Tenant("other", shop)
	ana, ben := s.As("shop", "ana"), s.As("shop", "ben")
	refused := func(token, limit string) {
		t.Helper()
		call(t, post, s.URL+"/graphql", token, query(subscription), "Accept", "text/event-stream").isLimit(t, 429, limit)
	}

	overSSE(t, s, ana, subscription).gets(keys(`"read"`))
	k := connect(t, s, ana)
	k.subscribe("1", subscription)
	k.expect("next")
	k.subscribe("2", subscription)
	if got := k.expect("error"); got.Errors[0].Extensions.Limit != "max-person-streams" {
		t.Errorf("got %+v", got.Errors)
	}
	refused(ana.Token, "max-person-streams")
	overSSE(t, s, ben, subscription).gets(keys(`"write"`))
	refused(ben.Token, "max-tenant-streams")
	overSSE(t, s, s.As("other", "ana"), subscription).gets(keys(`"read"`))

	k.send(`{"type":"complete","id":"1"}`)
	eventually(t, "a place to be free", func() bool { return ben.FirstEvent(subscription, nil).Code() == "" })

	connect(t, s, ana)
	third := dial(t, s)
	third.send(`{"type":"connection_init","payload":{"Authorization":"Bearer %s"}}`, ana.Token)
	third.expectClose(websocket.StatusTryAgainLater, "2 websockets")
}
