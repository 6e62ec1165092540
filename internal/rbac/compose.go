package rbac

import (
	"cmp"
	"slices"

	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/tree"
)

// composeTexts puts the free text that the draft changes into one Unicode form.
//
// A text that is given exactly as it is stored stays, so that applying an export changes nothing.
// Keys, ids, menu paths and e-mail addresses are compared exactly, and are never touched: composing
// an address could make it another user's, and so change who owns a record.
func (d *Draft) composeTexts() {
	if t := d.tenant; composeName(&t.Name, d.base.tenant.Name, t.Slug) {
		d.PutTenant(t)
	}
	each(composed(d, d.base.modules, d.modules, func(m, old *Module) bool { return composeName(&m.Name, old.Name, m.Key) }), d.PutModule)
	each(composed(d, d.base.scopes, d.scopes, func(s, old *Scope) bool { return composeName(&s.Name, old.Name, s.Key) }), d.PutScope)
	each(composed(d, d.base.tokens, d.tokens, func(t, old *APIToken) bool { return compose(&t.Name, old.Name) }), d.PutAPIToken)
	each(composed(d, d.base.permissions, d.permissions, func(p, old *Permission) bool {
		return cmp.Or(composeName(&p.Name, old.Name, p.Key), compose(&p.Description, old.Description), compose(&p.Menu.Label, old.Menu.Label))
	}), d.PutPermission)
	each(composed(d, d.base.roles, d.roles, func(r, old *roleRecord) bool {
		return cmp.Or(composeName(&r.Name, old.Name, r.Key), compose(&r.Description, old.Description))
	}), func(r roleRecord) { d.PutRole(r.Role) })
	each(composed(d, d.base.users, d.users, composeUser), func(u Account) {
		d.PutUser(u.User)
		each(u.overrides, d.PutOverride)
	})
}

// composed returns copies of the added and changed entries that rewrite alters. For an added entry,
// old is the zero value.
func composed[E any](d *Draft, base, next tree.Map[*E], rewrite func(entry, old *E) bool) (altered []E) {
	var entry, zero E
	for old, now := range tree.Differences(base, next) {
		d.spend(2 * stepsPerLookup)
		if now == nil {
			continue
		}
		if entry = *now; rewrite(&entry, cmp.Or(old, &zero)) {
			altered = append(altered, entry)
		}
	}
	return altered
}

func composeUser(u, old *Account) bool {
	altered := cmp.Or(compose(&u.Name, old.Name), compose(&u.Department, old.Department), compose(&u.Office, old.Office))
	u.overrides = slices.Clone(u.overrides)
	for was, is := range pairs(old.overrides, u.overrides, compareOverrides) {
		if is != nil && compose(&is.Reason, cmp.Or(was, &Override{}).Reason) {
			altered = true
		}
	}
	return altered
}

// composeName is compose for a name, which stays equal to the key when it was left out.
func composeName(name *string, stored, key string) bool { return *name != key && compose(name, stored) }

// compose composes a text unless it is the stored one, and reports whether that altered it.
func compose(text *string, stored string) bool {
	given := *text
	if given != stored {
		*text = fold.Compose(given)
	}
	return *text != given
}
