package rbac

import (
	"iter"

	"github.com/grantbook/grantbook/internal/tree"
)

// profiles indexes the users' own fields.
type profiles struct {
	// An e-mail address leads to one of its users, and to any others. Nearly all have none, and a set for
	// each would take four times the memory.
	addressee       tree.Map[string]
	otherAddressees tree.Index
	// These count the users in each.
	departments, offices tree.Map[int]
	// active and inactive count the users of each kind.
	active, inactive tree.Map[int]
	// textBytes is the length of all ids, names and addresses.
	textBytes int
}

func (p *profiles) add(e *tree.Edit, u *User) {
	p.count(e, u, 1)
	if p.addressee.Has(u.Email) {
		p.otherAddressees.Add(e, u.Email, u.ID)
	} else if u.Email != "" {
		p.addressee.Put(e, u.Email, u.ID)
	}
}

func (p *profiles) drop(e *tree.Edit, u *User) {
	p.count(e, u, -1)
	switch others := p.otherAddressees.Get(u.Email); {
	case others.Len() == 0:
		p.addressee.Remove(e, u.Email)
	case others.Has(u.ID):
		p.otherAddressees.Drop(e, u.Email, u.ID)
	default:
		heir := others.AnyKey()
		p.addressee.Put(e, u.Email, heir)
		p.otherAddressees.Drop(e, u.Email, heir)
	}
}

func (p *profiles) count(e *tree.Edit, u *User, users int) {
	p.textBytes += users * u.textBytes()
	addCount(e, &p.departments, u.Department, users)
	addCount(e, &p.offices, u.Office, users)
	if u.Active {
		addCount(e, &p.active, string(u.Kind), users)
	} else {
		addCount(e, &p.inactive, string(u.Kind), users)
	}
}

func (u *User) textBytes() int { return len(u.ID) + len(u.Name) + len(u.Email) }

func addCount(e *tree.Edit, counts *tree.Map[int], key string, more int) {
	if n := counts.Get(key) + more; n == 0 {
		counts.Remove(e, key)
	} else if key != "" {
		counts.Put(e, key, n)
	}
}

// indexProfiles gives what add would for each of the accounts.
func indexProfiles(t *tally, e *tree.Edit, accounts []*Account) (p profiles) {
	type traits struct {
		department, office string
		kind               UserKind
		active             bool
	}
	alike := map[traits]int{}
	for _, u := range accounts {
		t.spend(stepsPerItem)
		alike[traits{u.Department, u.Office, u.Kind, u.Active}]++
		p.textBytes += u.textBytes()
	}
	for of, users := range alike {
		t.spend(stepsPerEdit)
		p.count(e, &User{Department: of.department, Office: of.office, Kind: of.kind, Active: of.active}, users)
	}
	var addressee tree.Builder[string]
	last := ""
	for _, u := range sortedBy(t, accounts, func(u *Account) string { return u.Email }) {
		t.spend(stepsPerLookup)
		if u.Email == last {
			p.otherAddressees.Add(e, u.Email, u.ID)
		} else {
			addressee.Add(u.Email, u.ID)
		}
		last = u.Email
	}
	p.addressee = addressee.Map()
	return p
}

// ResolveOwner turns a user's id, or else an e-mail address that exactly one user has, into that
// user's id. It returns "" for anything else.
func (r *Rules) ResolveOwner(idOrEmail string) string {
	switch {
	case r.users.Has(idOrEmail):
		return idOrEmail
	case r.profiles.otherAddressees.Has(idOrEmail):
		return ""
	default:
		return r.profiles.addressee.Get(idOrEmail)
	}
}

// Departments lists the departments that users are in, as they are stored.
func (r *Rules) Departments() iter.Seq[string] { return listed(r, r.profiles.departments.Keys()) }

// Offices lists the offices that users are in, as they are stored.
func (r *Rules) Offices() iter.Seq[string] { return listed(r, r.profiles.offices.Keys()) }

// CountUsers counts the users of a kind, who are active or not. Nil is any.
func (r *Rules) CountUsers(kind *UserKind, active *bool) (n int) {
	for isActive, counts := range map[bool]tree.Map[int]{true: r.profiles.active, false: r.profiles.inactive} {
		for of, users := range counts.All() {
			if (kind == nil || string(*kind) == of) && (active == nil || *active == isActive) {
				n += users
			}
		}
	}
	return n
}

// UserTextBytes is the length of all users' ids, names and e-mail addresses.
func (r *Rules) UserTextBytes() int { return r.profiles.textBytes }
