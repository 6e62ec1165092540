package service

import "context"

// WriteAs runs a mutation of any name, which renames the tenant.
func (s *Session) WriteAs(ctx context.Context, mutation string) (*Result, error) {
	return s.write(ctx, Options{}, intent{action: mutation, edit: func(e *editing) error {
		tenant := e.Tenant()
		tenant.Name = mutation
		e.PutTenant(tenant)
		return nil
	}})
}

// RenameDuring renames the tenant, and calls do each time that the change is worked out.
func (s *Session) RenameDuring(ctx context.Context, name string, do func()) (*Result, error) {
	return s.write(ctx, Options{}, intent{action: "updateModule", edit: func(e *editing) error {
		do()
		tenant := e.Tenant()
		tenant.Name = name
		e.PutTenant(tenant)
		return nil
	}})
}
