// Package client speaks Grantbook's GraphQL API for the command line, so that commands pass the same
// guard and audit as any other caller. It knows no store, and prints nothing.
package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

const (
	connectTimeout = 10 * time.Second
	// requestTimeout is far beyond the largest import. It is there so that a script never hangs.
	requestTimeout = 10 * time.Minute
	mostWaiting    = time.Minute
)

// Config says which server to ask, and as whom.
type Config struct {
	// URL is the server's address, with or without /graphql.
	URL   string
	Token string
	// Tenant is sent as X-Tenant when it is not empty.
	Tenant string
	// RootCAs are the certificates to trust. Nil is the system's.
	RootCAs *x509.CertPool
}

// Client is safe for concurrent use. Its methods fail with an *apperr.Error, or with their context's error.
type Client struct {
	endpoint      *url.URL
	token, tenant string
	http          *http.Client
}

// New makes no request.
func New(cfg Config) (*Client, error) {
	endpoint, err := url.Parse(cfg.URL)
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, errors.New("the server's address must start with http:// or https://, as in http://127.0.0.1:8080")
	}
	endpoint.Path = strings.TrimSuffix(strings.TrimSuffix(endpoint.Path, "/"), "/graphql") + "/graphql"
	token := strings.TrimPrefix(strings.TrimSpace(cfg.Token), "Bearer ")
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the token has a space or another character that no token has: check that only the token was copied")
	}
	if cfg.Tenant != "" && rbac.CheckKey(cfg.Tenant) != nil {
		return nil, fmt.Errorf("%q cannot be a tenant's slug, which has no whitespace, control character or *", cfg.Tenant)
	}
	return &Client{endpoint: endpoint, token: token, tenant: cfg.Tenant, http: &http.Client{
		Transport: &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			TLSClientConfig:     &tls.Config{RootCAs: cfg.RootCAs, MinVersion: tls.VersionTLS12},
			DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
			TLSHandshakeTimeout: connectTimeout,
			MaxIdleConnsPerHost: 32,
		},
		// A redirect would turn the POST into a GET, or carry the token somewhere that nobody chose.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       requestTimeout,
	}}, nil
}

// Close releases the client's connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

type variables = map[string]any

// optional leaves out an argument that has its zero value.
func optional[T comparable](value T) *T {
	if value == *new(T) {
		return nil
	}
	return &value
}

type responseError struct {
	Message    string
	Path       []any
	Extensions apperr.Error
}

// do decodes the operation's data into out. Fields named in mayBeRefused are left null when the caller
// lacks their permission; any other error fails the operation.
func (c *Client) do(ctx context.Context, query string, vars variables, out any, mayBeRefused ...string) error {
	body, err := json.Marshal(variables{"query": query, "variables": vars})
	if err != nil {
		return apperr.Errorf(apperr.Internal, "The request could not be encoded: %v.", err)
	}
	res, body, err := c.postInTurn(ctx, body)
	if err != nil {
		return c.unreachable(ctx, err)
	}
	var answer struct {
		Data   json.RawMessage
		Errors []responseError
	}
	if json.Unmarshal(body, &answer) != nil || answer.Data == nil && answer.Errors == nil {
		return c.notGraphQL(res)
	}
	for _, e := range answer.Errors {
		if e.Extensions.Code == apperr.Forbidden && len(e.Path) > 1 && slices.Contains(mayBeRefused, fmt.Sprint(e.Path[len(e.Path)-1])) {
			continue
		}
		if len(e.Path) == 0 && unknownToServer.MatchString(e.Message) {
			return apperr.Errorf(apperr.Unavailable, "The server runs an older release than this command. Use the server's own release of the command, or finish upgrading the servers.")
		}
		e.Extensions.Message = e.Message
		if e.Extensions.Code == "" {
			e.Extensions.Code = apperr.Internal
		}
		return &e.Extensions
	}
	if err := json.Unmarshal(answer.Data, out); err != nil {
		return apperr.Errorf(apperr.Internal, "The server's answer could not be read: %v. Check that it runs the same release as this command.", err)
	}
	return nil
}

// unknownToServer matches the refusal of a query that needs a later schema. This package's queries are
// fixed, so that is never the user's doing.
var unknownToServer = regexp.MustCompile(`^(Cannot query field|Unknown argument|Unknown type) "`)

// postInTurn tries again for as long as the server says that it is busy, up to mostWaiting. A 429 means that nothing ran.
func (c *Client) postInTurn(ctx context.Context, request []byte) (*http.Response, []byte, error) {
	for giveUp := time.Now().Add(mostWaiting); ; {
		res, body, err := c.post(ctx, request)
		if err != nil {
			return nil, nil, err
		}
		seconds, err := strconv.Atoi(res.Header.Get("Retry-After"))
		wait := time.Duration(max(seconds, 1)) * time.Second
		if err != nil || res.StatusCode != http.StatusTooManyRequests || time.Until(giveUp) < wait {
			return res, body, nil
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		}
	}
}

func (c *Client) post(ctx context.Context, body []byte) (*http.Response, []byte, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint.String(), bytes.NewReader(body))
	if err != nil {
		return nil, nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Accept", "application/json")
	req.Header.Set("Authorization", "Bearer "+c.token)
	if c.tenant != "" {
		req.Header.Set("X-Tenant", c.tenant)
	}
	res, err := c.http.Do(req)
	if err != nil {
		return nil, nil, err
	}
	defer res.Body.Close()
	body, err = io.ReadAll(res.Body)
	return res, body, err
}

func (c *Client) unreachable(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	advice := "Check --url, and that the server is running."
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		advice = "Give its certificate, or its authority's, with --ca-cert."
	}
	return apperr.Errorf(apperr.Unavailable, "No answer from %s: %v. %s", c.endpoint.Redacted(), err, advice)
}

// notGraphQL explains an answer from a proxy, or from some other server.
func (c *Client) notGraphQL(res *http.Response) error {
	address := c.endpoint.Redacted()
	switch {
	case res.StatusCode == http.StatusRequestEntityTooLarge:
		return apperr.Errorf(apperr.Limit, "%s answered %s. Raise the body limit of the proxy in front of Grantbook.", address, res.Status)
	case res.Header.Get("Location") != "":
		return apperr.Errorf(apperr.Unavailable, "%s redirects to %s. If that is the server, give it as --url.", address, res.Header.Get("Location"))
	default:
		return apperr.Errorf(apperr.Unavailable, "%s answered %s, and not in GraphQL. Check that --url is Grantbook's address.", address, res.Status)
	}
}
