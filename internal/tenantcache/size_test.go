package tenantcache

import (
	"fmt"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
)

// A role has a bit for each permission up to the last that it holds.
func TestARoleWeighsItsBits(t *testing.T) {
	cached := func(permission string) int64 {
		d := rbac.Empty().Edit()
		for i := range 8000 {
			d.PutPermission(rbac.Permission{Key: fmt.Sprintf("p%04d", i), Active: true})
		}
		for i := range 100 {
			d.PutRole(rbac.Role{Key: fmt.Sprint("r", i)})
			d.PutRolePermission(rbac.RolePermission{Role: fmt.Sprint("r", i), Permission: permission})
		}
		return estimateBytes(d.Trusted())
	}
	if more := cached("p7999") - cached("p0000"); more < 100*990 {
		t.Errorf("100 roles of 1,000 bytes each add only %d more", more)
	}
}
