package service

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/tenantcache"
)

// CreateTenantInput describes a new tenant.
type CreateTenantInput struct {
	Slug     string
	Name     *string
	Template string
	Admin    *string
}

// CreateTenant makes a tenant as a copy of a template.
func (s *Session) CreateTenant(ctx context.Context, in CreateTenantInput, opts Options) (*Result, error) {
	if err := s.precheck(ctx, opts, intent{action: "createTenant", target: in.Slug}); err != nil {
		return nil, err
	}
	result, err := s.createTenant(ctx, "createTenant", in, opts)
	if err == nil {
		awaitNewTokens(result.After.SlugFreedAt)
	}
	return result, err
}

func (s *Session) createTenant(ctx context.Context, action string, in CreateTenantInput, opts Options) (*Result, error) {
	cfg := &s.svc.cfg
	head := store.Head{ID: store.TenantID(uuid.New()), Slug: in.Slug, CreatedAt: rbac.Instant(time.Now())}
	nothing := &tenantAt{s.metered(&tenantcache.Snapshot{Head: head, State: rbac.Empty()}), head.CreatedAt}
	seed := intent{action: action, target: in.Slug, bySettings: true, long: true, edit: func(e *editing) error { return s.svc.seed(e, in) }}
	result, commit, err := s.plan(ctx, nothing, opts, seed, cfg.Store)
	if err != nil {
		return nil, err
	}
	if err := s.checkSlugAppearance(ctx, in.Slug); err != nil {
		return nil, err
	}
	if opts.DryRun {
		switch _, err := cfg.Cache.Get(ctx, in.Slug); apperr.CodeOf(err) {
		case apperr.NotFound:
			return result, nil
		case "":
			return nil, errSlugTaken(in.Slug)
		default:
			return nil, err
		}
	}
	commit.FirstOfSlug = s.caller.Kind == auth.User
	if result.After.Head, err = cfg.Store.CreateTenant(ctx, head.ID, commit); apperr.CodeOf(err) == apperr.Conflict {
		return nil, errSlugTaken(in.Slug)
	} else if err != nil {
		return nil, err
	}
	cfg.Cache.Committed(result.After)
	s.adopt(result.After)
	return result, nil
}

func errSlugTaken(slug string) error {
	err := apperr.Errorf(apperr.Conflict, "The tenant %s already exists. Choose another slug.", apperr.Quote(slug))
	err.Field = "slug"
	return err
}

// seed fills an empty draft from a template.
func (s *Service) seed(e *editing, in CreateTenantInput) error {
	template, err := s.template("template", in.Template)
	if err != nil {
		return err
	}
	e.PutTenant(rbac.Tenant{Slug: in.Slug, Name: value(in.Name), Template: template.Key, TemplateVersion: template.Version})
	e.Put(new(rbac.Builtins()))
	e.Put(&template.Entries)
	e.newTemplate = &template.Entries
	if in.Admin == nil {
		return nil
	}
	role := adminRole(&e.Rules)
	if role == "" {
		return apperr.Invalidf("admin", "The template %s has no admin role to give. Add a role with \"admin: true\" to it, or leave admin out.", apperr.Quote(template.Key))
	}
	if err := rbac.CheckUserID(*in.Admin); err != nil {
		return apperr.Invalidf("admin", "The admin's id %s %v.", apperr.Quote(*in.Admin), err)
	}
	if e.User(*in.Admin) == nil {
		e.PutUser(rbac.NewUser(*in.Admin))
	}
	e.PutAssignment(rbac.Assignment{User: *in.Admin, Role: role})
	return nil
}

// TenantInput names a tenant, with what an update or a roll-out takes.
type TenantInput struct {
	Slug      string
	Name      *string
	Suspended *bool
	Prune     *bool
}

// UpdateTenant renames, suspends or resumes a tenant.
func (s *Session) UpdateTenant(ctx context.Context, in TenantInput, opts Options) (*Result, error) {
	return s.writeIn(ctx, opts, intent{action: "updateTenant", target: in.Slug, edit: func(e *editing) error {
		tenant := e.Tenant()
		set(&tenant.Name, in.Name)
		set(&tenant.Suspended, in.Suspended)
		e.PutTenant(tenant)
		return nil
	}})
}

// writeIn makes an operator's change in the tenant that is the intent's target.
func (s *Session) writeIn(ctx context.Context, opts Options, in intent) (*Result, error) {
	if err := s.precheck(ctx, opts, in); err != nil {
		return nil, err
	}
	there, err := s.enter(ctx, in.target)
	if err != nil {
		return nil, err
	}
	result, err := there.write(ctx, opts, in)
	s.adopt(there.current.Load().snap)
	return result, err
}

// enter opens a session for the operator in another tenant.
func (s *Session) enter(ctx context.Context, slug string) (*Session, error) {
	if err := s.RequireOperator(); err != nil {
		return nil, err
	}
	there, err := s.svc.identify(ctx, s.cred, slug)
	if err == nil && there.opened.snap == nil {
		return nil, noSuchTenant("slug", slug)
	}
	return there, err
}

// adopt lets the rest of a request see a change to its own tenant that was made by slug.
func (s *Session) adopt(snap *tenantcache.Snapshot) {
	if snap.Slug == s.slug {
		s.current.Store(&tenantAt{snap, time.Now()})
	}
}

// DeleteTenant removes a tenant for good, with its audit log.
func (s *Session) DeleteTenant(ctx context.Context, in TenantInput, opts Options) (*Result, error) {
	if err := s.precheck(ctx, opts, intent{action: "deleteTenant", target: in.Slug}); err != nil {
		return nil, err
	}
	snap, err := s.Tenant(ctx, in.Slug)
	if err != nil {
		return nil, err
	}
	cfg := &s.svc.cfg
	if opts.DryRun {
		err = opts.check(snap)
	} else {
		err = cfg.Store.Write(ctx, snap.ID, func(tx *store.Tx) (err error) {
			if snap, err = cfg.Cache.Locked(ctx, tx); err != nil {
				return err
			}
			if err := opts.check(snap); err != nil {
				return err
			}
			return tx.DeleteTenant(ctx)
		})
	}
	if err != nil {
		return nil, err
	}
	if !opts.DryRun {
		cfg.Cache.Forget(in.Slug)
		cfg.Log.InfoContext(ctx, "tenant deleted", "tenant", in.Slug, "revision", snap.Revision)
		if in.Slug == s.slug {
			s.current.Store(&tenantAt{now: time.Now()})
		}
	}
	defer s.budget.Long()()
	snap, nothing := s.metered(snap), rbac.Empty().WithBudget(s.budget)
	return newResult(&tenantAt{snap, time.Now()}, nothing, rbac.Diff(snap.State, nothing), true), nil
}

// Tenant returns any tenant, for the operator.
func (s *Session) Tenant(ctx context.Context, slug string) (*tenantcache.Snapshot, error) {
	there, err := s.enter(ctx, slug)
	if err != nil {
		return nil, err
	}
	return there.opened.snap, nil
}

// Tenants lists a page of tenants and counts all that match, for the operator.
func (s *Session) Tenants(ctx context.Context, filter store.TenantFilter) ([]store.TenantRow, int, error) {
	if err := firstOf(s.RequireOperator(), storable("search", filter.Search), storable("template", filter.Template)); err != nil {
		return nil, 0, err
	}
	return s.svc.cfg.Store.Tenants(ctx, filter)
}
