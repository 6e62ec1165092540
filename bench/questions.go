package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"hash/maphash"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
)

const checkText = `query Check($permission: String!, $user: ID, $scope: String, $owner: ID, $at: Time) {
  check(permission: $permission, user: $user, scope: $scope, owner: $owner, at: $at) { allowed reason }
}`

// myAccessText is the first query that the TypeScript SDK sends for a page.
const myAccessText = `query MyAccess($s0: String) { caller { tenant { slug } } me { id s0: access(scope: $s0) { ...Fields } } }
fragment Fields on Access { revision level roleKeys permissionKeys ownPermissionKeys validUntil menu { module name items { label path } } }`

var (
	checkBodies = func() (bodies [permissions][]byte) {
		for p := range bodies {
			bodies[p] = encode(checkText, map[string]any{"permission": permissionKey(p)})
		}
		return bodies
	}()
	keysBody     = encode(`query MyKeys { me { access { permissionKeys } } }`, nil)
	detailsBody  = encode(`query MyDetails { me { access { permissions { key name module status sources { kind key } } } } }`, nil)
	myAccessBody = encode(myAccessText, map[string]any{"s0": nil})

	jsonType = []string{"application/json"}
	seed     = maphash.MakeSeed()
)

// post sends one request with net/http's client, as an application in Go would.
func (p *process) post(ctx context.Context, authorization []string, body []byte, answer *bytes.Buffer) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	response, err := p.client.Transport.RoundTrip(&http.Request{
		Method: http.MethodPost, URL: p.endpoint, Header: http.Header{"Authorization": authorization, "Content-Type": jsonType},
		Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)),
	})
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	answer.Reset()
	if _, err = answer.ReadFrom(response.Body); err == nil && response.StatusCode != http.StatusOK {
		return fmt.Errorf("HTTP %d: %.500s", response.StatusCode, answer.Bytes())
	}
	return err
}

// A query is one kind of request.
type query struct {
	name string
	// ask sends one as a user, and fails when the answer is wrong.
	ask func(ctx context.Context, p *process, u *user, answer *bytes.Buffer) error
	// body returns one for wrk to send.
	body func() []byte
	// target is the least share of the bare handler's rate, in percent. Zero is none.
	target float64
}

var (
	bareQuery  = query{"bare net/http", askBare, anyCheck, 0}
	checkQuery = query{"Check", askCheck, anyCheck, 45}
	queries    = []query{
		checkQuery,
		{"MyKeys", askKeys, func() []byte { return keysBody }, 40},
		{"MyAccess", askMyAccess, func() []byte { return myAccessBody }, 0},
		{"MyDetails", askDetails, func() []byte { return detailsBody }, 15},
	}
)

func anyCheck() []byte { return checkBodies[anyPermission()] }

func anyPermission() int { return rand.IntN(permissions) }

func askBare(ctx context.Context, p *process, u *user, answer *bytes.Buffer) error {
	if err := p.post(ctx, u.authorization, anyCheck(), answer); err != nil {
		return err
	}
	return u.expect(bytes.Equal(answer.Bytes(), bareReply), answer)
}

func askCheck(ctx context.Context, p *process, u *user, answer *bytes.Buffer) error {
	return askAbout(ctx, p, u, anyPermission(), answer)
}

var allowedPrefix = map[bool][]byte{
	true:  []byte(`{"data":{"check":{"allowed":true,`),
	false: []byte(`{"data":{"check":{"allowed":false,`),
}

func askAbout(ctx context.Context, p *process, u *user, permission int, answer *bytes.Buffer) error {
	if err := p.post(ctx, u.authorization, checkBodies[permission], answer); err != nil {
		return err
	}
	return u.expect(bytes.HasPrefix(answer.Bytes(), allowedPrefix[u.allowed[permission]]), answer)
}

func askKeys(ctx context.Context, p *process, u *user, answer *bytes.Buffer) error {
	if err := p.post(ctx, u.authorization, keysBody, answer); err != nil {
		return err
	}
	return u.expectList(&u.keys, answer, func(got listAnswer) bool { return slices.Equal(got.Me.Access.PermissionKeys, u.allowedKeys()) })
}

func askMyAccess(ctx context.Context, p *process, u *user, answer *bytes.Buffer) error {
	if err := p.post(ctx, u.authorization, myAccessBody, answer); err != nil {
		return err
	}
	return u.expectList(&u.myAccess, answer, func(got listAnswer) bool {
		return got.Caller.Tenant.Slug == u.tenant.slug && slices.Equal(got.Me.S0.PermissionKeys, u.allowedKeys())
	})
}

func askDetails(ctx context.Context, p *process, u *user, answer *bytes.Buffer) error {
	if err := p.post(ctx, u.authorization, detailsBody, answer); err != nil {
		return err
	}
	return u.expectList(&u.details, answer, func(got listAnswer) bool {
		var allowed, revoked []string
		for _, entry := range got.Me.Access.Permissions {
			if len(entry.Sources) == 0 {
				return false
			}
			if entry.Status == "REVOKED" {
				revoked = append(revoked, entry.Key)
			} else {
				allowed = append(allowed, entry.Key)
			}
		}
		slices.Sort(allowed)
		return slices.Equal(allowed, u.allowedKeys()) &&
			slices.EqualFunc(revoked, u.denies, func(key string, p int) bool { return key == permissionKey(p) })
	})
}

type listAnswer struct {
	Caller struct{ Tenant struct{ Slug string } }
	Me     struct{ Access, S0 access }
}

type access struct {
	PermissionKeys []string
	Permissions    []struct {
		Key, Status string
		Sources     []struct{ Kind, Key string }
	}
}

// expectList decodes a user's first answer and compares it with the model. Later ones must be the
// same bytes: decoding each would measure the load generator. The warm-up asks once as every user.
func (u *user) expectList(known *uint64, answer *bytes.Buffer, right func(listAnswer) bool) error {
	hash := maphash.Bytes(seed, answer.Bytes())
	if *known == 0 {
		var decoded struct {
			Data   listAnswer
			Errors []any
		}
		if json.Unmarshal(answer.Bytes(), &decoded) == nil && decoded.Errors == nil && right(decoded.Data) {
			*known = hash
		}
	}
	return u.expect(hash == *known, answer)
}

func (u *user) expect(right bool, answer *bytes.Buffer) error {
	if !right {
		return fmt.Errorf("a wrong answer for %s in %s: %.500s", u.id, u.tenant.slug, answer.Bytes())
	}
	return nil
}
