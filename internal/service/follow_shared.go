package service

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/tenantcache"
)

// A change wakes all of a tenant's subscribers, one after the other. What the first works out is kept for
// a moment, for those who ask the same.
type sharedAnswers struct {
	lists *otter.Cache[rbac.Basis, *lists]
	kinds *otter.Cache[revisions, []rbac.Kind]
}

func newSharedAnswers() sharedAnswers {
	const moment, mostLines = 2 * time.Second, 100_000
	return sharedAnswers{
		lists: otter.Must(&otter.Options[rbac.Basis, *lists]{
			MaximumWeight: mostLines, ExpiryCalculator: otter.ExpiryAccessing[rbac.Basis, *lists](moment),
			Weigher: func(_ rbac.Basis, l *lists) uint32 { return uint32(min(len(l.standings), mostLines)) + 10 },
		}),
		kinds: otter.Must(&otter.Options[revisions, []rbac.Kind]{
			MaximumSize: 10_000, ExpiryCalculator: otter.ExpiryAccessing[revisions, []rbac.Kind](moment),
		}),
	}
}

// lists are those of every view with one basis. Nothing may change them.
type lists struct {
	all, own  []string
	standings []rbac.Standing
	menu      []rbac.MenuSection
	// digest covers what a subscriber acts on, and neither the revision nor the sources.
	digest [sha256.Size]byte
}

func (a sharedAnswers) listsOf(v *rbac.View, basis rbac.Basis) *lists {
	if known, ok := a.lists.GetIfPresent(basis); ok {
		return known
	}
	l := &lists{standings: v.Standings(), menu: v.Menu()}
	l.all, l.own = v.Keys()

	const stepsPerLine = 20
	v.Budget().Spend(stepsPerLine * len(l.standings))
	text := fmt.Appendln(nil, v.Level(), v.RoleKeys())
	for _, line := range l.standings {
		for _, part := range [...]string{line.Key, line.Name, line.Module, string(line.Status), string(line.Reason)} {
			text = append(append(text, part...), 0) // which no text contains
		}
		text = strconv.AppendBool(strconv.AppendInt(append(text, byte(line.Extent)), int64(line.Level), 10), line.Dangerous)
	}
	for _, section := range l.menu {
		if section.Module != nil {
			text = fmt.Appendf(text, "%q %q", section.Module.Key, section.Module.Name)
		}
		text = fmt.Appendf(text, "%q", section.Items)
	}
	l.digest = sha256.Sum256(text)
	a.lists.Set(basis, l)
	return l
}

// Keys is rbac.View's.
func (a *Access) Keys() (all, own []string) {
	if a.shared != nil {
		return a.shared.all, a.shared.own
	}
	return a.View.Keys()
}

// Standings is rbac.View's.
func (a *Access) Standings() []rbac.Standing {
	if a.shared != nil {
		a.Budget().Spend(len(a.shared.standings))
		return a.shared.standings
	}
	return a.View.Standings()
}

// Menu is rbac.View's.
func (a *Access) Menu() []rbac.MenuSection {
	if a.shared != nil {
		a.Budget().Spend(len(a.shared.menu))
		return a.shared.menu
	}
	return a.View.Menu()
}

type revisions struct {
	tenant   store.TenantID
	from, to store.Version
}

// kindsChanged lists the kinds of entry that differ between two revisions of a tenant.
func (a sharedAnswers) kindsChanged(from, to *tenantcache.Snapshot) (kinds []rbac.Kind) {
	key := revisions{to.ID, from.Version(), to.Version()}
	if known, ok := a.kinds.GetIfPresent(key); ok {
		return known
	}
	defer to.State.Budget().Long()() // the change may be an import
	kinds = rbac.KindsChanged(from.State, to.State)
	a.kinds.Set(key, kinds)
	return kinds
}
