package app

import (
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// publishStats makes metrics of the cache's figures, so that neither package need know the other.
func publishStats(t *telemetry.Telemetry, cache *tenantcache.Cache, budget int64) {
	t.Gauge("grantbook_memory_budget_bytes", "What the tenants in memory may take.", func() float64 { return float64(budget) })
	t.Gauge("grantbook_tenant_bytes", "What the tenants in memory are estimated to take.", func() float64 { return float64(cache.Stats().Bytes) })
	t.Gauge("grantbook_tenants_in_memory", "Tenants in memory.", func() float64 { return float64(cache.Stats().Tenants) })
	t.Counter("grantbook_tenant_loads_total", "Tenants read whole from the database.", func() float64 { return float64(cache.Stats().Loads) })
	t.Counter("grantbook_tenant_catch_ups_total", "Tenants brought up to date by what had changed.", func() float64 { return float64(cache.Stats().CatchUps) })
	t.Counter("grantbook_tenant_evictions_total", "Tenants dropped to stay within the budget.", func() float64 { return float64(cache.Stats().Evictions) })
	t.Counter("grantbook_revision_checks_total", "Times that a request needed the database's revision.", func() float64 { return float64(cache.Stats().Requests) })
	t.Counter("grantbook_revision_reads_total", "Reads of the database that those checks shared.", func() float64 { return float64(cache.Stats().Reads) })
	t.Counter("grantbook_revision_read_failures_total", "Such reads that failed.", func() float64 { return float64(cache.Stats().FailedReads) })
}

func publishTurns(t *telemetry.Telemetry, turns *work.Turns) {
	t.Gauge("grantbook_heavy_requests_running", "Heavy requests that have a place.", func() float64 {
		running, _ := turns.Load()
		return float64(running)
	})
	t.Gauge("grantbook_heavy_requests_waiting", "Heavy requests that wait for a place.", func() float64 {
		_, waiting := turns.Load()
		return float64(waiting)
	})
}
