package cli

import (
	"math"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
)

// templatesFlag is for commands that read templates themselves, with no server.
type templatesFlag struct {
	Templates []string `placeholder:"DIR" help:"Also look for the template in these directories."`
}

// state returns a tenant that has the built-ins and, unless key is empty, that template.
func (f *templatesFlag) state(key string) (*rbac.State, error) {
	base := rbac.Load(rbac.Builtins())
	if key == "" {
		return base, nil
	}
	templates, err := policy.LoadTemplates(f.Templates...)
	if err != nil {
		return nil, err
	}
	template := templates.Get(key)
	if template == nil {
		var keys []string
		for _, t := range templates.All() {
			keys = append(keys, t.Key)
		}
		return nil, apperr.Errorf(apperr.NotFound, "There is no template %q, only %s. Add your own with --templates DIR.", key, strings.Join(keys, ", "))
	}
	draft := base.Edit()
	draft.Put(&template.Entries)
	return draft.Trusted(), nil
}

// applyOffline applies a policy file in memory, and returns the write that the operator would be making.
// How large a tenant may be is for its server to say.
func applyOffline(base *rbac.State, data []byte) (*policy.File, *guard.Write, error) {
	file, err := policy.Parse(nil, data)
	if err != nil {
		return nil, nil, err
	}
	draft := base.Edit()
	if err := file.Apply(draft, false); err != nil {
		return nil, nil, err
	}
	limits := rbac.Limits{Permissions: math.MaxInt, Roles: math.MaxInt, Users: math.MaxInt, Scopes: math.MaxInt, Depth: rbac.DefaultLimits().Depth}
	now := time.Now()
	state, change, err := draft.Build(rbac.Stamp{At: now}, limits)
	if err != nil {
		return nil, nil, file.Locate(err)
	}
	return file, &guard.Write{Before: base, After: state, Change: &change, Actor: guard.Actor{Operator: true}, Now: now, BrokenBy: file.BrokenBy()}, nil
}
