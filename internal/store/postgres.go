package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"

	"github.com/grantbook/grantbook/internal/rbac"
)

const (
	postgresConnections = 10
	// After no host could be reached, callers who were queueing fail at once for this long, instead of
	// each waiting out a time-out in turn.
	redialPause = 100 * time.Millisecond
)

func openPostgres(ctx context.Context, address string, asItIs bool) (*Store, error) {
	config, err := pq.NewConfig(withPortList(address))
	if err != nil {
		if _, ok := errors.AsType[*url.Error](err); ok {
			err = errors.New("it is malformed") // the error repeats the password
		}
		return nil, rbac.Invalidf("database", "Cannot read the database's URL: %v. Write postgres://USER:PASSWORD@HOST/NAME, "+
			"with special characters percent-encoded.", err)
	}
	c := newCluster(config)
	if err := migrate(withoutSilenceLimit(ctx), dialect.Postgres, c, asItIs); err != nil {
		advice := "Check the URL, that the server is a running primary, and that the database is Grantbook's alone."
		if errors.Is(err, pq.ErrSSLNotSupported) {
			advice = "Turn TLS on in PostgreSQL, or on a trusted network add ?sslmode=disable to the URL."
		}
		return nil, startFailure(err, advice)
	}
	// Idle connections are kept: opening one takes longer than loading a tenant.
	both := client(dialect.Postgres, pool(c, postgresConnections))
	return &Store{
		dialect: dialect.Postgres, readers: both, writers: both,
		versions:      newPostgresLookup(c, versionQuery),
		backendTokens: newPostgresLookup(c, backendTokenQuery),
	}, nil
}

// withPortList rewrites libpq's "a:5432,b:5433", which lib/pq cannot read, as "a,b" with "port=5432,5433".
func withPortList(address string) string {
	scheme, rest, _ := strings.Cut(address, "://")
	end := strings.IndexAny(rest+"/", "/?")
	start := strings.LastIndex(rest[:end], "@") + 1
	hosts := strings.Split(rest[start:end], ",")
	if len(hosts) == 1 || !strings.Contains(rest[start:end], ":") {
		return address
	}
	ports := slices.Repeat([]string{"5432"}, len(hosts))
	for i := range hosts {
		if name, port, err := net.SplitHostPort(hosts[i]); err == nil {
			hosts[i], ports[i] = name, port
		}
		hosts[i] = strings.Trim(hosts[i], "[]")
	}
	join := "?"
	if strings.Contains(rest[end:], "?") {
		join = "&"
	}
	return scheme + "://" + rest[:start] + rest[end:] + join + url.Values{
		"host": {strings.Join(hosts, ",")}, "port": {strings.Join(ports, ",")},
	}.Encode()
}

// A cluster connects to whichever of a URL's hosts is the primary.
type cluster struct {
	hosts []*host
	// first is the host to try first: the last that worked, or the one after the last that failed.
	first  atomic.Int64
	outage atomic.Pointer[outage]
	// epoch rises when a connection breaks. Its siblings from before are then not trusted.
	epoch atomic.Int64
}

type outage struct {
	err   error
	until time.Time
}

func newCluster(config pq.Config) *cluster {
	// A query is then one message, with no prepared statement that a pooler could lose between two.
	config.BinaryParameters = true
	config.TargetSessionAttrs = pq.TargetSessionAttrsPrimary
	if config.ApplicationName == "" {
		config.ApplicationName = "grantbook"
	}
	if config.ConnectTimeout <= 0 {
		config.ConnectTimeout = connectTimeout
	}
	c := &cluster{}
	first := pq.ConfigMultihost{Host: config.Host, Hostaddr: config.Hostaddr, Port: config.Port}
	for _, h := range append([]pq.ConfigMultihost{first}, config.Multi...) {
		one := config.Clone()
		one.Host, one.Hostaddr, one.Port, one.Multi = h.Host, h.Hostaddr, h.Port, nil
		c.hosts = append(c.hosts, &host{cluster: c, config: one})
	}
	return c
}

func (*cluster) Driver() driver.Driver { return pq.Driver{} }

func (c *cluster) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.connect(ctx)
	if err != nil {
		return nil, err
	}
	return conn, nil
}

func (c *cluster) connect(ctx context.Context) (*connection, error) {
	if o := c.outage.Load(); o != nil && time.Now().Before(o.until) {
		return nil, o.err
	}
	var failures unreachable
	first, count := c.first.Load(), int64(len(c.hosts))
	for i := range count {
		conn, err := c.hosts[(first+i)%count].connect(ctx, true)
		if err == nil {
			c.first.Store((first + i) % count)
			return conn, nil
		}
		failures = append(failures, err)
		c.first.Store((first + i + 1) % count)
		if ctx.Err() != nil {
			return nil, failures
		}
	}
	c.outage.Store(&outage{failures, time.Now().Add(redialPause)})
	return nil, failures
}

// unreachable says why each host could not be used.
type unreachable []error

func (u unreachable) Error() string {
	return strings.ReplaceAll(errors.Join(u...).Error(), "\n", "; ")
}

func (u unreachable) Unwrap() []error { return append([]error{errAway}, u...) }
