package policy

import (
	"bytes"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
)

// Export writes a tenant as a policy file in YAML. The same rules give the same bytes: entries are
// sorted, and the tenant's name, the built-ins, stamps and default values are left out. Every
// section is there, so that applying the file with prune makes an exact copy. API tokens are not.
func Export(s *rbac.State) []byte {
	w := &writer{state: s}
	section(w, "modules", s.Modules(), w.module)
	section(w, "permissions", s.Permissions(), w.permission)
	section(w, "roles", s.Roles(), w.role)
	section(w, "scopes", s.Scopes(""), w.scope)
	section(w, "separations", s.Separations(), w.separation)
	section(w, "users", s.Users(""), w.user)
	if keys := s.LookAlikes(); len(keys) > 0 {
		section(w, "lookAlikes", slices.Values(keys), func(key string) { w.line(entryStart, strconv.QuoteToASCII(key)) })
	}
	return w.Bytes()
}

// A writer puts one value on each line, so that a diff of two exports shows just what changed. The
// YAML library's encoder would need the whole tree in memory first.
type writer struct {
	bytes.Buffer
	state *rbac.State
}

// The starts of the lines of an entry, and of an item in one of its lists.
const (
	entryStart = "  - "
	entryField = "    "
	itemStart  = "      - "
	itemField  = "        "
)

func section[E any](w *writer, name string, entries iter.Seq[E], write func(E)) {
	if w.Len() > 0 {
		w.WriteByte('\n')
	}
	w.WriteString(name + ":\n")
	start := w.Len()
	for entry := range entries {
		write(entry)
	}
	if w.Len() == start {
		w.Truncate(start - 1)
		w.WriteString(" []\n")
	}
}

func (w *writer) module(m *rbac.Module) {
	if m.Key == rbac.BuiltinModule {
		return
	}
	w.text(entryStart, "key", m.Key, "")
	w.text(entryField, "name", m.Name, m.Key)
	w.number("order", m.Order, 0)
}

func (w *writer) permission(p *rbac.Permission) {
	if rbac.IsBuiltin(p.Key) {
		return
	}
	usual := rbac.NewPermission(p.Key)
	w.text(entryStart, "key", p.Key, "")
	w.text(entryField, "name", p.Name, p.Key)
	w.text(entryField, "description", p.Description, "")
	w.text(entryField, "module", p.Module, "")
	w.text(entryField, "appliesTo", string(p.AppliesTo), string(usual.AppliesTo))
	w.number("level", p.Level, usual.Level)
	w.flag("dangerous", p.Dangerous, false)
	w.flag("active", p.Active, true)
	w.list("implies", p.Implies)
	if p.Menu != (rbac.MenuItem{}) {
		w.line(entryField, "menu:")
		w.text(entryField+"  ", "label", p.Menu.Label, "")
		w.text(entryField+"  ", "path", p.Menu.Path, "")
	}
}

func (w *writer) role(r *rbac.Role) {
	w.text(entryStart, "key", r.Key, "")
	w.text(entryField, "name", r.Name, r.Key)
	w.text(entryField, "description", r.Description, "")
	w.number("level", r.Level, defaultLevel(r))
	w.flag("admin", r.Admin, false)
	w.flag("everyone", r.Everyone, false)
	w.flag("guest", r.Guest, false)
	w.list("includes", r.Includes)
	var all, own []string
	for _, held := range w.state.RolePermissions(r.Key) {
		if held.Own {
			own = append(own, held.Permission)
		} else {
			all = append(all, held.Permission)
		}
	}
	w.list("permissions", all)
	w.list("own", own)
}

func (w *writer) scope(s *rbac.Scope) {
	w.text(entryStart, "key", s.Key, "")
	w.text(entryField, "name", s.Name, s.Key)
	w.text(entryField, "parent", s.Parent, "")
	w.list("modulesOff", s.ModulesOff)
}

func (w *writer) separation(s *rbac.Separation) {
	w.text(entryStart, "name", s.Name, "")
	w.list("permissions", s.Permissions)
	// Counted from the beginning of time, so that the bytes do not depend on the day.
	var users []string
	for breach := range review.Breaches(w.state, s.Name, time.Time{}, "", "") {
		users = append(users, breach.User.ID)
	}
	w.list("brokenBy", users)
}

func (w *writer) user(u *rbac.User) {
	w.text(entryStart, "id", u.ID, "")
	w.text(entryField, "name", u.Name, "")
	w.text(entryField, "email", u.Email, "")
	w.text(entryField, "department", u.Department, "")
	w.text(entryField, "office", u.Office, "")
	w.flag("active", u.Active, true)
	w.text(entryField, "kind", string(u.Kind), string(rbac.Member))
	for i, a := range w.state.Assignments(u.ID) {
		if i == 0 {
			w.line(entryField, "roles:")
		}
		w.link("role", a.Role, a.Scope, a.Window, "")
	}
	w.overrides("grants", u.ID, rbac.Grant)
	w.overrides("denies", u.ID, rbac.Deny)
}

func (w *writer) overrides(name, user string, effect rbac.Effect) {
	list := slices.DeleteFunc(w.state.Overrides(user), func(o rbac.Override) bool { return o.Effect != effect })
	for i, o := range list {
		if i == 0 {
			w.line(entryField, name, ":")
		}
		w.link("permission", o.Permission, o.Scope, o.Window, o.Reason)
	}
}

func (w *writer) link(name, key, scope string, window rbac.Window, reason string) {
	if scope == "" && window == (rbac.Window{}) && reason == "" {
		w.line(itemStart, quoted(key))
		return
	}
	w.text(itemStart, name, key, "")
	w.text(itemField, "scope", scope, "")
	w.instant("validFrom", window.ValidFrom)
	w.instant("validUntil", window.ValidUntil)
	w.text(itemField, "reason", reason, "")
}

func (w *writer) instant(name string, t *time.Time) {
	if t != nil {
		w.text(itemField, name, t.UTC().Format(time.RFC3339Nano), "")
	}
}

func (w *writer) text(start, name, value, usual string) {
	if value != usual {
		w.line(start, name, ": ", quoted(value))
	}
}

func (w *writer) number(name string, value, usual int) {
	if value != usual {
		w.line(entryField, name, ": ", strconv.Itoa(value))
	}
}

func (w *writer) flag(name string, value, usual bool) {
	if value != usual {
		w.line(entryField, name, ": ", strconv.FormatBool(value))
	}
}

func (w *writer) list(name string, keys []string) {
	if len(keys) > 0 {
		w.line(entryField, name, ":")
	}
	for _, key := range keys {
		w.line(itemStart, quoted(key))
	}
}

func (w *writer) line(parts ...string) {
	for _, part := range parts {
		w.state.Budget().Spend(2 + len(part))
		w.WriteString(part)
	}
	w.WriteByte('\n')
}

// quoted leaves a value bare only when every YAML reader takes it for that same text. Go's escapes
// are all YAML's too.
func quoted(value string) string {
	bare := !strings.HasSuffix(value, " ") && !strings.HasSuffix(value, ":") && !strings.Contains(value, ": ")
	for i, r := range value {
		bare = bare && (unicode.IsLetter(r) || r == '/' || i > 0 && (unicode.IsDigit(r) || strings.ContainsRune(" _-.:@|,;'()", r)))
	}
	if len(value) <= len("false") {
		switch strings.ToLower(value) {
		case "", "true", "false", "yes", "no", "y", "n", "on", "off", "null":
			bare = false
		}
	}
	if bare {
		return value
	}
	return strconv.Quote(value)
}
