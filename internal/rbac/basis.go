package rbac

import (
	"crypto/sha256"
	"encoding/binary"
	"strconv"
	"sync/atomic"
)

// Basis stands for all that a view's keys, standings, menu, roles and level depend on, and keeps none of it in
// memory. Views with one basis have the same of each, whatever their user, scope, time or revision. Their
// sources may differ.
type Basis [sha256.Size]byte

// serials numbers the tables of permissions and the flattened roles that this process builds.
var serials atomic.Uint64

// Basis costs in proportion to the user's entries, and not to the catalog.
func (v *View) Basis() Basis {
	if !v.active() {
		return sha256.Sum256(v.here.appendRoles(nil))
	}
	text := binary.AppendUvarint(make([]byte, 0, 256), v.state.catalog.serial)
	for _, at := range []*place{&v.company, &v.here} {
		text = at.appendRoles(text)
		for i := range v.user.overrides {
			if o := &v.user.overrides[i]; v.applies(o.Scope, o.Window, at) {
				text = appendKeys(text, string(o.Effect), o.Permission)
			}
		}
		text = append(text, '\n')
	}
	for i := range v.here.scopes.n {
		text = appendKeys(text, v.here.scopes.at(i).ModulesOff...)
	}
	if v.token != nil {
		text = appendKeys(append(text, '\n'), v.token.Permissions...)
	}
	v.state.spend(stepsPerLookup + stepsPerItem*len(v.user.overrides) + len(text)/2)
	return sha256.Sum256(text)
}

func (p *place) appendRoles(text []byte) []byte {
	for i := range p.roles.n {
		text = strconv.AppendUint(append(text, ' '), p.roles.at(i).serial, 10)
	}
	return append(text, '\n')
}
