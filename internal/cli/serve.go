package cli

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"
	"github.com/dustin/go-humanize"

	"github.com/grantbook/grantbook/internal/app"
	"github.com/grantbook/grantbook/internal/app/gcpacing"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/work"
)

const defaultListen = "127.0.0.1:8080"

// The secrets are variables only: a flag would show them to everyone who can list processes.
const (
	jwtSecretVariable      = "GRANTBOOK_JWT_SECRET"
	operatorSecretVariable = "GRANTBOOK_OPERATOR_SECRET"
)

// listenFlags are those that demo shares with serve.
type listenFlags struct {
	Listen     string   `default:"${listen}" help:"The address to listen on. Port 0 takes a free one."`
	CORSOrigin []string `name:"cors-origin" placeholder:"ORIGIN" help:"Let pages of these origins call the API, such as https://app.example.com."`
	RateLimit  int      `default:"${rate_limit}" help:"Requests a second for each person. 0 lifts every rate limit."`
	LogLevel   string   `default:"${log_level}" enum:"debug,info,warn,error" help:"The least that is logged: debug, info, warn or error."`
	LogFormat  string   `default:"text" enum:"text,json" help:"The form of the log: text or json."`
}

type serveCmd struct {
	listenFlags   `set:"log_level=info"`
	Database      string        `default:"${database}" help:"sqlite:PATH, or a postgres:// URL."`
	Templates     []string      `placeholder:"DIR" help:"Add the templates in these directories."`
	AutoProvision string        `placeholder:"TEMPLATE" help:"Create unknown tenants from this template, and let unknown users join, on a signed claim."`
	AdminClaim    string        `placeholder:"PATH=VALUE" help:"A token with this claim makes its user admin of its tenant, while that has none. It may contain {tenant}."`
	MaxStaleness  time.Duration `default:"0s" help:"Let answers be this old, to save a round trip and ride out a short outage."`
	MemoryBudget  byteSize      `default:"${memory_budget}" help:"How much memory the loaded tenants may take."`

	TLSCert         string        `name:"tls-cert" placeholder:"FILE" help:"Speak HTTPS with this PEM certificate chain."`
	TLSKey          string        `name:"tls-key" placeholder:"FILE" help:"The certificate's PEM key."`
	ClientTimeout   time.Duration `default:"${client_timeout}" help:"How long a client may stall while it sends or reads."`
	Heartbeat       time.Duration `default:"${heartbeat}" help:"How often a subscription's stream is sent something, so that proxies keep it open."`
	ShutdownTimeout time.Duration `default:"${shutdown_timeout}" help:"How long requests in flight may take after a signal to stop."`

	Provider providerFlags `embed:"" prefix:"oidc-" group:"Identity provider"`
	Limits   limitFlags    `embed:"" group:"Limits"`
}

type limitFlags struct {
	TenantRateLimit  int      `default:"${tenant_rate_limit}" help:"Requests a second for each tenant."`
	MaxBody          byteSize `default:"${max_body}" help:"A request body."`
	MaxPolicyBody    byteSize `default:"${max_policy_body}" help:"The body of a caller who may apply a policy."`
	MaxQuerySize     byteSize `default:"${max_query_size}" help:"The text of a query."`
	MaxQueryDepth    int      `default:"${max_query_depth}" help:"How deep a query may nest."`
	MaxQueryCost     int      `default:"${max_query_cost}" help:"A query's cost, counting aliases, fragments and page sizes."`
	MaxWork          int64    `default:"${max_work}" help:"The steps of work in one request. The default is about a second."`
	MaxQueue         int      `default:"${max_queue}" help:"A tenant's heavy requests that may wait for their turn."`
	MaxFiles         int      `default:"${max_files}" help:"Large imports, exports and reports that run at once."`
	HeavyCores       int      `default:"0" help:"The cores that heavy requests may use. 0 is half of them."`
	MaxQuestions     int      `default:"${max_questions}" help:"Questions in one checks."`
	MaxPageSize      int      `default:"${max_page_size}" help:"Items in a page."`
	MaxPastInstants  int      `default:"${max_past_instants}" help:"Past instants in one request."`
	MaxSubscriptions int      `default:"${max_subscriptions}" help:"Operations at once on one websocket."`
	MaxPersonStreams int      `default:"${max_person_streams}" help:"A person's open subscriptions, and their websockets."`
	MaxTenantStreams int      `default:"${max_tenant_streams}" help:"A tenant's open subscriptions, and its websockets."`
	MaxPermissions   int      `default:"${max_permissions}" help:"Permissions in a tenant."`
	MaxRoles         int      `default:"${max_roles}" help:"Roles in a tenant."`
	MaxUsers         int      `default:"${max_users}" help:"Users in a tenant."`
	MaxScopes        int      `default:"${max_scopes}" help:"Scopes in a tenant."`
	MaxChainDepth    int      `default:"${max_chain_depth}" help:"The length of a chain of includes, implies or parents."`
}

// serveDefaults lets the flags show the defaults without being a second home for them.
func serveDefaults() kong.Vars {
	d := app.DefaultConfig()
	l := d.Limits
	vars := kong.Vars{}
	for name, value := range map[string]any{
		"listen": defaultListen, "database": d.Database, "data": defaultDemoDir, "memory_budget": byteSize(d.MemoryBudget),
		"rate_limit": d.RateLimit, "tenant_rate_limit": d.TenantRateLimit, "key_refresh": auth.DefaultKeyRefresh,
		"client_timeout": d.ClientTimeout, "heartbeat": d.Heartbeat, "shutdown_timeout": d.ShutdownTimeout,
		"max_body": byteSize(l.Body), "max_policy_body": byteSize(l.PolicyBody), "max_query_size": byteSize(l.QuerySize),
		"max_query_depth": l.QueryDepth, "max_query_cost": l.QueryCost, "max_questions": l.Questions, "max_page_size": l.PageSize,
		"max_work": l.Work, "max_queue": l.Turns.Queue, "max_files": l.Turns.Files,
		"max_person_streams": l.PersonStreams, "max_tenant_streams": l.TenantStreams,
		"max_past_instants": l.PastInstants, "max_subscriptions": l.Subscriptions, "max_permissions": l.Tenant.Permissions,
		"max_roles": l.Tenant.Roles, "max_users": l.Tenant.Users, "max_scopes": l.Tenant.Scopes, "max_chain_depth": l.Tenant.Depth,
	} {
		vars[name] = fmt.Sprint(value)
	}
	return vars
}

func (*serveCmd) Help() string {
	return `It starts with no tenants: make the operator's token with "grantbook token --operator", and create one in the console.

Tokens are signed with GRANTBOOK_JWT_SECRET (32 bytes or more), or else with a key that is made on the first start and kept in the database. When GRANTBOOK_OPERATOR_SECRET is set, it alone signs the operator's.`
}

// Validate refuses flags that would be silently ignored.
func (c *serveCmd) Validate() error {
	return c.Provider.check()
}

func (c *serveCmd) Run(ctx context.Context, out *output) error {
	cfg := c.config(out)
	listener, err := listen(ctx, c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	server, err := app.New(ctx, cfg)
	if err != nil && ctx.Err() != nil {
		cfg.Log.Info("stopped before it had started")
		return nil
	}
	if err != nil {
		return err
	}
	defer server.Close()
	gcpacing.Start()
	cfg.Log.Info("listening", "url", urlOf(listener, c.TLSCert != ""), "version", cfg.Version)
	return server.Serve(ctx, listener)
}

func (f *listenFlags) config(out *output) app.Config {
	var level slog.Level
	_ = level.UnmarshalText([]byte(f.LogLevel)) // the parser has checked it
	cfg := app.DefaultConfig()
	cfg.Log = telemetry.NewLogger(out.Stderr, f.LogFormat, level)
	cfg.CORSOrigins, cfg.RateLimit, cfg.Version = f.CORSOrigin, f.RateLimit, release().Version
	cfg.Auth = auth.Config{
		Secret:         []byte(out.Getenv(jwtSecretVariable)),
		OperatorSecret: []byte(out.Getenv(operatorSecretVariable)),
		Log:            cfg.Log,
	}
	return cfg
}

func (c *serveCmd) config(out *output) app.Config {
	cfg, l := c.listenFlags.config(out), c.Limits
	cfg.Database, cfg.TemplateDirs, cfg.AutoProvision = c.Database, c.Templates, c.AutoProvision
	cfg.MaxStaleness, cfg.MemoryBudget = c.MaxStaleness, int64(c.MemoryBudget)
	cfg.TLSCert, cfg.TLSKey = c.TLSCert, c.TLSKey
	cfg.ClientTimeout, cfg.Heartbeat, cfg.ShutdownTimeout = c.ClientTimeout, c.Heartbeat, c.ShutdownTimeout
	cfg.TenantRateLimit = l.TenantRateLimit
	cfg.Limits = app.Limits{
		Body: int64(l.MaxBody), PolicyBody: int64(l.MaxPolicyBody), QuerySize: int(l.MaxQuerySize),
		QueryDepth: l.MaxQueryDepth, QueryCost: l.MaxQueryCost, Questions: l.MaxQuestions, PageSize: l.MaxPageSize,
		Work: l.MaxWork, Turns: work.Options{Cores: l.HeavyCores, Files: l.MaxFiles, Queue: l.MaxQueue},
		PastInstants: l.MaxPastInstants, Subscriptions: l.MaxSubscriptions, PersonStreams: l.MaxPersonStreams, TenantStreams: l.MaxTenantStreams,
		Tenant: rbac.Limits{Permissions: l.MaxPermissions, Roles: l.MaxRoles, Users: l.MaxUsers, Scopes: l.MaxScopes, Depth: l.MaxChainDepth},
	}
	cfg.Auth.AdminClaim = c.AdminClaim
	c.Provider.configure(&cfg)
	return cfg
}

// listen comes before the database is opened, so that a second server on the same port migrates nothing.
func listen(ctx context.Context, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: choose another address with --listen HOST:PORT", err)
	}
	return listener, nil
}

// urlOf is an address of the listener that a browser on this machine can open.
func urlOf(listener net.Listener, tls bool) string {
	address := listener.Addr().(*net.TCPAddr)
	host, scheme := address.IP.String(), "http://"
	if address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	if tls {
		scheme = "https://"
	}
	return scheme + net.JoinHostPort(host, strconv.Itoa(address.Port))
}

// byteSize is a flag such as 64KiB, 2GB or 1048576.
type byteSize int64

func (s *byteSize) UnmarshalText(text []byte) error {
	n, err := humanize.ParseBytes(string(text))
	if err != nil || n > math.MaxInt {
		return fmt.Errorf("%q is not a size such as 64KiB, 512MiB or 2GiB", text)
	}
	*s = byteSize(n)
	return nil
}

func (s byteSize) String() string {
	n := int64(s)
	for _, unit := range strings.Fields("B KiB MiB") {
		if n%1024 != 0 {
			return fmt.Sprint(n, unit)
		}
		n /= 1024
	}
	return fmt.Sprint(n, "GiB")
}
