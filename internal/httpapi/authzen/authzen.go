// Package authzen serves the OpenID AuthZEN Authorization API 1.0, so that gateways and other
// languages can ask without GraphQL.
//
// It translates a request into the session's questions and the answers back. It must not know how a
// caller is authenticated or limited, nor how a decision is reached.
package authzen

import (
	"context"
	"net/http"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/work"
)

// Prefix is where [Serve] answers, and MetadataPath where [Metadata] is.
const (
	Prefix       = "/access/v1/"
	MetadataPath = "/.well-known/authzen-configuration"
)

// Config is what Serve needs besides the session.
type Config struct {
	// PageSize is the most results that one search returns.
	PageSize int
}

// call is one request, with the tenant as it stands for it.
type call struct {
	Config
	session *service.Session
	state   *rbac.State
	body    object
}

var endpoints = map[string]struct {
	metadataName string
	answer       func(*call, context.Context) (any, error)
}{
	Prefix + "evaluation":      {"access_evaluation_endpoint", (*call).evaluation},
	Prefix + "evaluations":     {"access_evaluations_endpoint", (*call).evaluations},
	Prefix + "search/subject":  {"search_subject_endpoint", (*call).searchSubjects},
	Prefix + "search/action":   {"search_action_endpoint", (*call).searchActions},
	Prefix + "search/resource": {"search_resource_endpoint", (*call).searchResources},
}

// Serve answers a request under Prefix, and returns the refusal that it wrote, if any, for the log.
// The request's context must have its session, and its body must already be limited in size.
func Serve(config Config, w http.ResponseWriter, r *http.Request) *apperr.Error {
	endpoint, ok := endpoints[r.URL.Path]
	if !ok {
		return WriteError(w, r, apperr.Errorf(apperr.NotFound, "There is no such AuthZEN endpoint. %s lists them.", MetadataPath))
	}
	if r.Method != http.MethodPost {
		return refuseMethod(w, r, http.MethodPost)
	}
	answer, err := func() (_ any, err error) {
		defer work.From(r.Context()).Reset() // a client that is slow to read holds no place
		defer work.Catch(&err)
		c, err := open(config, r)
		if err != nil {
			return nil, err
		}
		return endpoint.answer(c, r.Context())
	}()
	if err != nil {
		return WriteError(w, r, err)
	}
	write(w, r, http.StatusOK, answer)
	return nil
}

func open(config Config, r *http.Request) (*call, error) {
	session := service.SessionFrom(r.Context())
	snapshot, err := session.Snapshot()
	if err != nil {
		return nil, err
	}
	body, err := readBody(r)
	if err != nil {
		return nil, err
	}
	return &call{Config: config, session: session, state: snapshot.State, body: body}, nil
}
