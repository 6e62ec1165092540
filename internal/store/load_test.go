package store_test

import (
	"fmt"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

func TestALoadHasEveryRowOnceWhateverItsText(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		tenant := storetest.Create(t, s, "acme", func(d *rbac.Draft) {
			storetest.Sized(2, 2, 1, 1100)(d) // more than one batch
			for i, text := range []string{"", "\x1f", "a\x1f\x1f\x1f\x1ft\x1fSERVICE", "é\x1f王", "'", "t"} {
				d.PutUser(rbac.User{ID: fmt.Sprint("name", i), Name: text, Kind: rbac.Guest})
				d.PutUser(rbac.User{ID: fmt.Sprint("office", i), Office: text, Active: true, Kind: rbac.Member})
			}
		})
		_, state := storetest.Load(t, s, "acme")
		storetest.WantState(t, state, tenant.State)
		if state.Size() != tenant.State.Size() || state.UserTextBytes() != tenant.State.UserTextBytes() {
			t.Error("a row was loaded twice")
		}
	})
}

func TestALoadHasEveryRowOnceAcrossPages(t *testing.T) {
	const many = 4200 // more than a page
	each(t, func(t *testing.T, s *store.Store, _ string) {
		tenant := storetest.Create(t, s, "acme", func(d *rbac.Draft) {
			d.PutRole(rbac.NewRole("viewer"))
			for i := range 2 * many {
				u := rbac.NewUser(fmt.Sprintf("user%05d", i))
				if i == many {
					u.Name = "a\x1fb"
				}
				d.PutUser(u)
				d.PutAssignment(rbac.Assignment{User: u.ID, Role: "viewer"})
			}
			for i := range many {
				scope := fmt.Sprint("scope", i)
				d.PutScope(rbac.Scope{Key: scope})
				for _, user := range []string{"user00000", "user05000", fmt.Sprintf("user%05d", 1+i%3)} {
					d.PutAssignment(rbac.Assignment{User: user, Role: "viewer", Scope: scope})
				}
			}
		})
		_, state := storetest.Load(t, s, "acme")
		storetest.WantState(t, state, tenant.State)
		if state.Size() != tenant.State.Size() {
			t.Error("a row was loaded twice")
		}
	})
}
