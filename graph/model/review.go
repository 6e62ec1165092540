package model

import (
	"iter"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
	"github.com/grantbook/grantbook/internal/service"
)

// AccessReview is what a periodic review of access looks at.
type AccessReview struct {
	*service.Review
	In In
}

// DangerousHolder is a user who holds dangerous permissions.
type DangerousHolder struct {
	User, UserName string
	Holdings       []*Holding
}

// Holding is one permission that a user holds.
type Holding struct {
	Permission, PermissionName string
	Scope                      *string
	Extent                     rbac.Extent
	EachSource                 iter.Seq[rbac.Source]
}

// DangerousHolders is a list of such users, by id.
var DangerousHolders = List[review.DangerousHolder, *DangerousHolder]{
	Key: func(h review.DangerousHolder) string { return h.User.ID },
	Node: func(h review.DangerousHolder) *DangerousHolder {
		return &DangerousHolder{h.User.ID, h.User.Name, Each(h.Holdings(), func(h review.Holding) *Holding {
			return &Holding{h.Permission.Key, h.Permission.Name, Optional(h.Scope), h.Extent, h.Sources}
		})}
	},
}

// Expiry is something that ends soon.
type Expiry struct {
	Kind                rbac.Kind
	User, UserName, Key string
	Effect              *rbac.Effect
	Scope               *string
	At                  time.Time
}

// Expiries is a list of things that end, soonest first.
var Expiries = List[review.Expiry, *Expiry]{
	Key: func(e review.Expiry) string {
		return sortKey(soonestFirst(e.At), e.User.ID, string(e.Kind), e.Key, e.Scope, e.TokenID)
	},
	Node: func(e review.Expiry) *Expiry {
		return &Expiry{e.Kind, e.User.ID, e.User.Name, e.Key, Optional(e.Effect), Optional(e.Scope), e.At}
	},
}

// Breach is a user who holds more than one permission of a separation rule.
type Breach struct {
	Rule, User, UserName string
	Permissions          []string
	Scope                *string
	From                 *time.Time
}

// Breaches makes a page of breaches, by user and then by rule.
func Breaches(page Page, from service.BreachList) *BreachConnection {
	list := List[review.Breach, *Breach]{
		Key: func(b review.Breach) string { return sortKey(b.User.ID, b.Rule.Name) },
		Node: func(b review.Breach) *Breach {
			first := b.First()
			return &Breach{b.Rule.Name, b.User.ID, b.User.Name, first.Permissions, Optional(first.Scope), first.From}
		},
	}
	return list.Seek(page, func(after string) iter.Seq[review.Breach] {
		user, rule, _ := strings.Cut(after, keySeparator)
		return from(user, rule)
	})
}
