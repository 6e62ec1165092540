package service

import (
	"context"

	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
)

// Templates lists what a tenant can start from.
func (s *Session) Templates() []*policy.Template { return s.svc.cfg.Templates.All() }

func (s *Service) template(field, key string) (*policy.Template, error) {
	if template := s.cfg.Templates.Get(key); template != nil {
		return template, nil
	}
	return nil, rbac.NotFoundAmong("template", field, key, func(yield func(string) bool) {
		for _, template := range s.cfg.Templates.All() {
			if !yield(template.Key) {
				return
			}
		}
	})
}

// ResetToDefaults puts the template's entries back. It uses the version that the tenant was last
// given, which the database keeps: every replica agrees on it, whatever is on its disk.
func (s *Session) ResetToDefaults(ctx context.Context, opts Options) (result *Result, findings []policy.Finding, err error) {
	result, err = s.write(ctx, opts, intent{action: "resetToDefaults", target: s.slug, long: true, edit: func(e *editing) error {
		template, err := e.template(e.Tenant().TemplateVersion)
		if err != nil {
			return err
		}
		e.defaults = template.Permissions
		findings, err = policy.Reset(e.Draft, &template)
		return err
	}})
	return result, findings, err
}

// RolloutTemplate merges the present version of a tenant's template into it.
func (s *Session) RolloutTemplate(ctx context.Context, in TenantInput, opts Options) (result *Result, findings []policy.Finding, err error) {
	result, err = s.writeIn(ctx, opts, intent{action: "rolloutTemplate", target: in.Slug, long: true, edit: func(e *editing) error {
		tenant := e.Tenant()
		next, err := s.svc.template("slug", tenant.Template)
		if err != nil {
			return err
		}
		old, err := e.template(tenant.TemplateVersion)
		if err != nil {
			return err
		}
		findings = policy.Merge(e.Draft, &old, &next.Entries, value(in.Prune))
		if tenant.TemplateVersion != next.Version {
			tenant.TemplateVersion, e.newTemplate = next.Version, &next.Entries
			e.PutTenant(tenant)
		}
		return nil
	}})
	return result, findings, err
}
