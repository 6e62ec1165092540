package tenantcache

import "github.com/grantbook/grantbook/internal/rbac"

// estimateBytes estimates the bytes that a state takes. It runs on every commit, so it measures only the
// catalog's texts, and takes the rest from counts. BenchmarkEstimateBytes compares it with the heap.
func estimateBytes(s *rbac.State) int64 {
	const (
		perTenant, perEntry            = 4 << 10, 100
		morePerDefinition, morePerUser = 380, 170 // with the index that a search adds
		lessPerRolePermission          = 40
	)
	bytes := perTenant + perEntry*s.Size() + morePerUser*s.UserCount() + s.UserTextBytes()
	bytes += s.RoleSetBytes() - lessPerRolePermission*s.RolePermissionCount()
	for p := range s.Permissions() {
		bytes += morePerDefinition + len(p.Name) + len(p.Description)
	}
	for r := range s.Roles() {
		bytes += morePerDefinition + len(r.Name) + len(r.Description)
	}
	return int64(bytes)
}
