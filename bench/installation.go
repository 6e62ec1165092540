package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	_ "github.com/lib/pq" // the driver
)

const postgresVariable = "GRANTBOOK_TEST_POSTGRES"

var (
	secret   = rand.Text() + rand.Text()
	operator = bearer(jwt.MapClaims{"sub": "operator", "operator": true})
)

// bearer signs a token as an application would, and returns it as the header's value.
func bearer(claims jwt.MapClaims) []string {
	claims["iss"], claims["aud"], claims["exp"] = "grantbook", "grantbook", time.Now().Add(time.Hour).Unix()
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte(secret))
	if err != nil {
		panic(err) // HMAC takes any key
	}
	return []string{"Bearer " + token}
}

// installation is a database of its own, filled with a workload through the API.
type installation struct {
	binary, kind, title, url string
	tenants                  []*tenant
	users                    []*user
	remove                   func()
}

func (r *run) install(ctx context.Context, kind string, s size) (*installation, error) {
	return r.installWith(ctx, r.binary, kind, s)
}

func (r *run) installWith(ctx context.Context, binary, kind string, s size) (*installation, error) {
	in := &installation{binary: binary, kind: kind, tenants: generate(s), remove: func() {}}
	name := "grantbook_bench_" + strings.ToLower(rand.Text())
	switch kind {
	case "sqlite":
		in.title, in.url = "SQLite", "sqlite:"+filepath.Join(r.directory, name+".db")
	case "postgres":
		if err := in.createPostgres(ctx, name); err != nil {
			return nil, err
		}
	default:
		return nil, fmt.Errorf("no database is named %q: choose postgres or sqlite", kind)
	}
	if err := in.fill(ctx); err != nil {
		in.remove()
		return nil, err
	}
	return in, nil
}

func (in *installation) createPostgres(ctx context.Context, name string) error {
	address, err := url.Parse(os.Getenv(postgresVariable))
	if err != nil {
		return err
	}
	admin, err := sql.Open("postgres", address.String())
	if err != nil {
		return err
	}
	var version string
	if err = admin.QueryRowContext(ctx, "SHOW server_version").Scan(&version); err == nil {
		_, err = admin.ExecContext(ctx, "CREATE DATABASE "+name)
	}
	if err != nil {
		_ = admin.Close()
		return err
	}
	address.Path = "/" + name
	in.title, in.url = "PostgreSQL "+strings.Fields(version)[0], address.String()
	in.remove = func() {
		_, _ = admin.ExecContext(context.WithoutCancel(ctx), "DROP DATABASE "+name+" WITH (FORCE)")
		_ = admin.Close()
	}
	return nil
}

// serve starts a server with its defaults, so the rate limits are on and nothing may be stale.
func (in *installation) serve(ctx context.Context, flags ...string) (*process, error) {
	args := append([]string{"serve", "--database", in.url, "--max-staleness", "0s", "--log-level", "warn"}, flags...)
	return start(ctx, in.binary, append(args, "--listen")...)
}

func (in *installation) fill(ctx context.Context) error {
	server, err := in.serve(ctx)
	if err != nil {
		return err
	}
	defer server.stop()
	for _, t := range in.tenants {
		in.users = append(in.users, t.users...)
	}
	err = each(ctx, in.tenants, 3, func(t *tenant, _ *bytes.Buffer) error { return server.create(ctx, t) })
	if err != nil {
		return err
	}
	return in.vacuum(ctx)
}

// vacuum does what autovacuum would otherwise do in the middle of a measurement.
func (in *installation) vacuum(ctx context.Context) error {
	if in.kind != "postgres" {
		return nil
	}
	database, err := sql.Open("postgres", in.url)
	if err != nil {
		return err
	}
	defer func() { _ = database.Close() }()
	_, err = database.ExecContext(ctx, "VACUUM ANALYZE")
	return err
}

// create makes a tenant, with the user "admin" beside those of the model, and signs their tokens.
func (p *process) create(ctx context.Context, t *tenant) error {
	for _, u := range t.users {
		u.authorization = bearer(jwt.MapClaims{"sub": u.id, "tenant": t.slug})
	}
	err := p.createTenant(ctx, t.slug)
	if err != nil {
		return err
	}
	return p.mutate(ctx, t.admin(), `mutation($policy: String!) {
		applyPolicy(input: {policy: $policy}) { change { changed } } }`, map[string]any{"policy": t.policy()})
}

func (t *tenant) admin() []string { return bearer(jwt.MapClaims{"sub": "admin", "tenant": t.slug}) }

// mutate fails unless the mutation changed something.
func (p *process) mutate(ctx context.Context, authorization []string, mutation string, variables map[string]any) error {
	var answer bytes.Buffer
	if err := p.post(ctx, authorization, encode(mutation, variables), &answer); err != nil {
		return err
	}
	if !bytes.Contains(answer.Bytes(), []byte(`"changed":true`)) {
		return fmt.Errorf("%s: %.500s", mutation, answer.Bytes())
	}
	return nil
}

func encode(query string, variables map[string]any) []byte {
	body, err := json.Marshal(map[string]any{"query": query, "variables": variables})
	if err != nil {
		panic(err) // they are strings
	}
	return body
}

// createTenant makes a blank one, whose admin is "admin".
func (p *process) createTenant(ctx context.Context, slug string) error {
	return p.mutate(ctx, operator, `mutation($slug: String!) {
		createTenant(input: {slug: $slug, template: "blank", admin: "admin"}) { change { changed } } }`, map[string]any{"slug": slug})
}
