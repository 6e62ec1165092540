package importer

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// A casbinRule is a p line, which allows or denies a permission, or a g line, which gives a role.
type casbinRule struct {
	at              place
	subject, domain string

	object, action string
	deny           bool

	role   string
	window rbac.Window
}

func (c *casbinRule) permission() string {
	if c.object == "" {
		return c.action
	}
	return c.object + "." + c.action
}

// casbinRules reads the lines as the model says.
func casbinRules(r *run, m *casbinModel, p, g []casbinLine, zone *time.Location) (rules []casbinRule) {
	if len(p) > 0 && len(p[0].fields) != len(m.fields) {
		r.fault(p[0].at, "This p line has %d fields, but the model's have %d: %s. Give the model that the policy was written for.", len(p[0].fields), len(m.fields), strings.Join(m.fields, ", "))
		return nil
	}
	if len(g) > 0 && !m.fitsGrouping(len(g[0].fields)) {
		r.fault(g[0].at, "This g line does not fit the model, whose matcher has no roles or whose g has other fields. Give the model that the policy was written for.")
		return nil
	}
	rules = make([]casbinRule, 0, len(p)+len(g))
	for line := range r.eachLine(p) {
		switch rule, ok := readPermit(r, m, line); {
		case ok && rule.deny && m.ignoresDenies:
			r.warn("Line %d was skipped: in the model's effect any allow is enough, so Casbin ignores this deny.", line.at.line)
		case ok:
			rules = append(rules, rule)
		}
	}
	for line := range r.eachLine(g) {
		if rule, ok := readGrouping(r, line, m.roleDomains, zone); ok {
			rules = append(rules, rule)
		}
	}
	return rules
}

func (m *casbinModel) fitsGrouping(width int) bool {
	if m.roleDomains {
		width--
	}
	return m.guessed || m.roles && (width == 2 && !m.roleTimes || width == 4 && m.roleTimes)
}

func isEffect(text string) bool { return text == "allow" || text == "deny" }

func readPermit(r *run, m *casbinModel, line casbinLine) (rule casbinRule, ok bool) {
	rule.at = line.at
	for i, text := range line.fields {
		special := m.special[m.fields[i]]
		switch m.fields[i] {
		case "subject":
			rule.subject = text
		case "domain":
			rule.domain = text
		case "object":
			rule.object, special = text, special+regexpMarks
		case "action":
			rule.action, special = text, special+regexpMarks
		default:
			if rule.deny = text == "deny"; !isEffect(text) {
				r.fault(line.at, "The effect is %s. Use allow or deny.", apperr.Quote(text))
				return rule, false
			}
		}
		if !checkNoPattern(r, line.at, special, text) {
			return rule, false
		}
	}
	if rbac.IsBuiltin(strings.ToLower(rule.permission())) {
		r.fault(line.at, "This line would make the key %s, whose prefix is reserved for the built-in permissions. Rename the object.", apperr.Quote(rule.permission()))
		return rule, false
	}
	return rule, true
}

func readGrouping(r *run, line casbinLine, domains bool, zone *time.Location) (rule casbinRule, ok bool) {
	rule, fields := casbinRule{at: line.at, subject: line.fields[0], role: line.fields[1]}, line.fields[2:]
	if domains {
		rule.domain, fields = fields[0], fields[1:]
	}
	var bounds [2]*time.Time
	for i, text := range fields {
		t, err := time.Parse(time.DateTime, text)
		switch {
		case i < len(bounds) && text == "_":
		case i < len(bounds) && err == nil:
			t, count := localTime(t, zone, i == 1)
			if bounds[i] = &t; count == 0 {
				r.fault(line.at, "%s %v.", apperr.Quote(text), errSkipped(zone))
				return rule, false
			} else if count > 1 {
				r.warnOfRepeatedTime(line.at.line, text, t)
			}
		default:
			r.fault(line.at, "This g line has the condition %s. Only a start and an end can be imported, each as 2030-01-31 09:00:00 or as _.", apperr.Quote(text))
			return rule, false
		}
	}
	rule.window = rbac.Window{ValidFrom: bounds[0], ValidUntil: bounds[1]}
	return rule, checkNoPattern(r, line.at, "", rule.subject, rule.role, rule.domain)
}

const regexpMarks = "|()[]^$"

// checkNoPattern refuses the patterns of Casbin's matching functions, and any of the special characters.
func checkNoPattern(r *run, at place, special string, values ...string) bool {
	for _, value := range values {
		if strings.ContainsAny(value, "*{"+special) || strings.Contains(value, "/:") {
			r.fault(at, "%s is a pattern, and Grantbook has no wildcards. Write a line for each thing that it matches.", apperr.Quote(value))
			return false
		}
	}
	return true
}

// inDomain keeps the rules of one domain. In a model where only p or only g lines have a domain, the
// others hold in all.
func inDomain(r *run, rules []casbinRule, domain string) []casbinRule {
	domains := map[string]bool{}
	for i := range rules {
		r.spend(stepsPerCell)
		domains[rules[i].domain] = true
	}
	delete(domains, "")
	names, first := slices.Sorted(maps.Keys(domains)), rules[0].at
	switch {
	case domain == "" && len(names) <= 1, len(names) == 1 && domain == names[0]:
		return rules
	case len(names) == 0:
		r.fault(first, "The policy has no domains. Leave the domain out.").Field = "domain"
	case domain == "":
		r.fault(first, "The policy has the domains %s, and a tenant takes one. Name it (--domain on the command line).", apperr.QuoteAll(names)).Field = "domain"
	case !domains[domain]:
		fault := r.fault(first, "The policy has no domain %s. It has %s.", apperr.Quote(domain), apperr.QuoteAll(names))
		fault.Field = "domain"
		fault.Suggest(rbac.Nearest(domain, work.Each(r.d.Budget(), work.Microsecond, slices.Values(names))))
	}
	kept := slices.DeleteFunc(slices.Clone(rules), func(rule casbinRule) bool { return rule.domain != domain && rule.domain != "" })
	if others := slices.DeleteFunc(names, func(name string) bool { return name == domain }); len(others) > 0 {
		r.note("Only the domain %s was imported: %d of the %d rules. The others are for %s.", apperr.Quote(domain), len(kept), len(rules), apperr.QuoteAll(others))
	}
	return kept
}
