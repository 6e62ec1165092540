package app

import (
	"errors"
	"fmt"
	"strings"

	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/work"
)

// check refuses settings with which no request could succeed, naming each by its flag.
func (c Config) check() error {
	l := c.Limits
	for _, setting := range []struct {
		flag  string
		value int64
	}{
		{"max-body", l.Body},
		{"max-policy-body", l.PolicyBody},
		{"max-query-size", int64(l.QuerySize)},
		{"max-query-depth", int64(l.QueryDepth)},
		{"max-query-cost", int64(l.QueryCost)},
		{work.LimitWork, l.Work},
		{work.LimitQueue, int64(l.Turns.Queue)},
		{"max-files", int64(l.Turns.Files)},
		{"max-questions", int64(l.Questions)},
		{"max-page-size", int64(l.PageSize)},
		{"max-past-instants", int64(l.PastInstants)},
		{"max-subscriptions", int64(l.Subscriptions)},
		{"max-person-streams", int64(l.PersonStreams)},
		{"max-tenant-streams", int64(l.TenantStreams)},
		{"max-permissions", int64(l.Tenant.Permissions)},
		{"max-roles", int64(l.Tenant.Roles)},
		{"max-users", int64(l.Tenant.Users)},
		{"max-scopes", int64(l.Tenant.Scopes)},
		{"max-chain-depth", int64(l.Tenant.Depth)},
		{"memory-budget", c.MemoryBudget},
		{"client-timeout", int64(c.ClientTimeout)},
		{"heartbeat", int64(c.Heartbeat)},
	} {
		if setting.value <= 0 {
			return fmt.Errorf("--%s must be more than 0", setting.flag)
		}
	}
	switch {
	case l.Turns.Cores < 0:
		return errors.New("--heavy-cores cannot be negative: 0 is half of them")
	case c.RateLimit < 0:
		return errors.New("--rate-limit cannot be negative: 0 lifts the limit")
	case c.RateLimit > 0 && c.TenantRateLimit <= 0:
		return errors.New("--tenant-rate-limit must be more than 0: --rate-limit 0 lifts both limits")
	case c.MaxStaleness < 0:
		return errors.New("--max-staleness cannot be negative: 0 is never stale")
	case c.ShutdownTimeout < 0:
		return errors.New("--shutdown-timeout cannot be negative")
	case (c.TLSCert == "") != (c.TLSKey == ""):
		return errors.New("TLS needs both --tls-cert and --tls-key")
	}
	return nil
}

func unknownTemplate(key string, templates *policy.Templates) error {
	var keys []string
	for _, template := range templates.All() {
		keys = append(keys, template.Key)
	}
	return fmt.Errorf("--auto-provision names no template: %q is not one of %s; add your own with --templates DIR", key, strings.Join(keys, ", "))
}
