package cli

import (
	"bytes"
	"io"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"

	"github.com/grantbook/grantbook/internal/app"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/pages/console"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

type env map[string]string

func (e env) process(w io.Writer) Process {
	return Process{Stdin: strings.NewReader(""), Stdout: w, Stderr: w, Getenv: func(name string) string { return e[name] }}
}

func (e env) run(t *testing.T, line string) (int, string) {
	var out bytes.Buffer
	code := Run(t.Context(), strings.Fields(line), e.process(&out))
	return code, out.String()
}

func (e env) parser(t *testing.T) *kong.Kong {
	t.Helper()
	parser, err := newParser(e.process(io.Discard), func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return parser
}

func (e env) serveConfig(t *testing.T, flags string) app.Config {
	t.Helper()
	parsed, err := e.parser(t).Parse(strings.Fields("serve " + flags))
	if err != nil {
		t.Fatal(err)
	}
	cfg := parsed.Selected().Target.Addr().Interface().(*serveCmd).config(&output{Process: e.process(io.Discard)})
	cfg.Log, cfg.Auth.Log, cfg.Version = nil, nil, ""
	return cfg
}

func TestServeDefaultsAreTheServers(t *testing.T) {
	got, want := env{}.serveConfig(t, ""), app.DefaultConfig()
	got.Auth, got.Console = want.Auth, want.Console
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestEveryServeFlagArrivesAlsoAsAVariable(t *testing.T) {
	const flags = `--database=sqlite:x --templates=a,b --auto-provision=bids --admin-claim=r=v --max-staleness=1s --memory-budget=2GiB
		--cors-origin=https://a,https://b --tls-cert=c --tls-key=k --client-timeout=2s --heartbeat=5s --shutdown-timeout=3s --rate-limit=0 --tenant-rate-limit=4
		--oidc-issuer=i --oidc-audience=x,y --oidc-jwks-url=j --oidc-audience-claim=azp --oidc-subject-claim=oid --oidc-tenant-claim=o.id
		--oidc-key-refresh=4s --oidc-client-id=c --oidc-scope=openid,api --oidc-resource=r
		--max-body=5 --max-policy-body=6KiB --max-query-size=7kB --max-query-depth=8 --max-query-cost=9 --max-questions=10 --max-page-size=11
		--max-past-instants=12 --max-subscriptions=13 --max-permissions=14 --max-roles=15 --max-users=16 --max-scopes=17 --max-chain-depth=18
		--max-work=19 --max-queue=20 --max-files=21 --heavy-cores=22 --max-person-streams=23 --max-tenant-streams=24`
	want := app.Config{
		Database: "sqlite:x", TemplateDirs: []string{"a", "b"}, AutoProvision: "bids", MaxStaleness: time.Second, MemoryBudget: 2 << 30,
		CORSOrigins: []string{"https://a", "https://b"}, TLSCert: "c", TLSKey: "k",
		ClientTimeout: 2 * time.Second, Heartbeat: 5 * time.Second, ShutdownTimeout: 3 * time.Second, TenantRateLimit: 4,
		Auth: auth.Config{Secret: []byte("s"), OperatorSecret: []byte("o"), AdminClaim: "r=v", Provider: auth.ProviderConfig{
			Issuer: "i", Audiences: []string{"x", "y"}, JWKSURL: "j", AudienceClaim: "azp", SubjectClaim: "oid", TenantClaim: "o.id", KeyRefresh: 4 * time.Second,
		}},
		Console: console.Config{Provider: console.Provider{Issuer: "i", ClientID: "c", Scopes: []string{"openid", "api"}, Audience: "x", Resource: "r"}},
		Limits: app.Limits{
			Body: 5, PolicyBody: 6 << 10, QuerySize: 7000, QueryDepth: 8, QueryCost: 9, Questions: 10, PageSize: 11, PastInstants: 12, Subscriptions: 13,
			Work: 19, Turns: work.Options{Queue: 20, Files: 21, Cores: 22}, PersonStreams: 23, TenantStreams: 24,
			Tenant: rbac.Limits{Permissions: 14, Roles: 15, Users: 16, Scopes: 17, Depth: 18},
		},
	}
	e := env{"GRANTBOOK_JWT_SECRET": "s", "GRANTBOOK_OPERATOR_SECRET": "o", "GRANTBOOK_MAX_ROLES": "the flag wins"}
	if got := e.serveConfig(t, flags); !reflect.DeepEqual(got, want) {
		t.Errorf("as flags:\n got %+v\nwant %+v", got, want)
	}
	for _, flag := range strings.Fields(flags) {
		name, value, _ := strings.Cut(flag[2:], "=")
		e[variableFor(name)] = value
	}
	if got := e.serveConfig(t, ""); !reflect.DeepEqual(got, want) {
		t.Errorf("as variables:\n got %+v\nwant %+v", got, want)
	}
}

func TestUsage(t *testing.T) {
	signing := env{"GRANTBOOK_JWT_SECRET": strings.Repeat("s", 32), "GRANTBOOK_TENANT": "acme", "GRANTBOOK_FORMAT": "for another command"}
	for _, tc := range []struct {
		env   env
		line  string
		code  int
		words string
	}{
		{nil, "", exitOK, "Usage: grantbook <command>"},
		{nil, "help import users", exitOK, "--date-order"},
		{nil, "--version", exitOK, "grantbook "},
		{env{"GRANTBOOK_JSON": "true"}, "version", exitOK, `"version":`},
		{nil, "aply x", exitUsage, `"apply"`},
		{nil, "apply", exitUsage, "grantbook apply --help"},
		{nil, "export --format pdf", exitUsage, "xlsx"},
		{nil, "export --json", exitUsage, `"code": "USAGE"`},
		{signing, "token", exitUsage, "--user ID"},
		{signing, "token --user ana", exitOK, "eyJ"},
		{signing, "token --operator", exitOK, "eyJ"},
		{signing, "token --operator --user ana", exitUsage, "together"},
		{signing, "token --user ana --tenant a*", exitUsage, "slug"},
		{signing, "token --operator --ttl 0s", exitUsage, "--ttl"},
		{env{"GRANTBOOK_JWT_SECRET": "short"}, "token --operator", exitUsage, "at least 32"},
	} {
		if code, out := tc.env.run(t, tc.line); code != tc.code || !strings.Contains(out, tc.words) {
			t.Errorf("%q: exit code %d, want %d with %q:\n%s", tc.line, code, tc.code, tc.words, out)
		}
	}
}

func TestDocsHaveEveryFlagAndNoOther(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile("../../docs/" + name + ".md")
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	known := []string{"help"}
	for _, command := range (env{}).parser(t).Model.Leaves(false) {
		page := "commands"
		if command.Name == "serve" {
			page = "configuration"
		}
		text := read(page)
		if !strings.Contains(read("commands"), command.FullPath()) {
			t.Errorf("docs/commands.md lacks %s", command.FullPath())
		}
		for _, flag := range command.Flags {
			known = append(known, flag.Name)
			row := regexp.MustCompile("(?m)^\\|[^|]*`--" + flag.Name + "[` ].*").FindString(text)
			if row == "" {
				t.Errorf("docs/%s.md has no row for %s --%s", page, command.Name, flag.Name)
			} else if page == "configuration" && !strings.Contains(row, strings.Replace(flag.Default, "m0s", "m", 1)) {
				t.Errorf("the default of --%s is %s, but the docs say: %s", flag.Name, flag.Default, row)
			}
		}
	}
	for _, page := range []string{"commands", "configuration", "providers"} {
		text := regexp.MustCompile(`(?m)^curl .*`).ReplaceAllString(read(page), "") // those flags are curl's
		for _, mention := range regexp.MustCompile("[` ]--([a-z][a-z-]*[a-z])").FindAllStringSubmatch(text, -1) {
			if !slices.Contains(known, mention[1]) {
				t.Errorf("docs/%s.md names --%s, which no command has", page, mention[1])
			}
		}
	}
}

func TestEveryReasonHasWords(t *testing.T) {
	for _, reason := range rbac.Reasons() {
		if reasonWords[string(reason)] == "" {
			t.Errorf("check has no words for %s", reason)
		}
	}
}
