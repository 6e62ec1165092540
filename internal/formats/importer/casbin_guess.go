package importer

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
)

const giveTheModel = "give the model file (--model on the command line)."

// guessCasbinModel tells the model from the number of fields. It returns nil, and has reported a
// fault, if the lines fit another model as well or better.
func guessCasbinModel(r *run, p, g []casbinLine) *casbinModel {
	m := &casbinModel{roles: true, roleDomains: len(g) > 0 && len(g[0].fields)%2 == 1, roleTimes: true, guessed: true}
	if len(p) == 0 {
		return m
	}
	width, domains := len(p[0].fields), m.roleDomains
	last := func(l casbinLine) string { return l.fields[width-1] }
	effects := width > 3 && (!domains || width > 4) && slices.ContainsFunc(p, func(l casbinLine) bool { return isEffect(last(l)) })
	if len(g) == 0 {
		domains = width > 4 || width == 4 && !effects
	}
	if m.fields = []string{"subject"}; domains {
		m.fields = append(m.fields, "domain")
	}
	if width > 2 {
		m.fields = append(m.fields, "object")
	}
	if m.fields = append(m.fields, "action"); effects {
		m.fields = append(m.fields, "effect")
	}
	found := r.faults.Len()
	for line := range r.eachLine(p) {
		if i := slices.IndexFunc(line.fields, isCondition); i >= 0 {
			r.fault(line.at, "%s is a condition, so this policy was written for a model that Grantbook cannot express. Write a line for each user or role that meets it.", apperr.Quote(line.fields[i]))
		}
	}
	switch first := p[0].at; {
	case r.faults.Len() > found:
	case len(m.fields) != width:
		r.fault(first, "This p line does not fit the g lines. It should be subject, a domain if they have one, object, action, and optionally allow or deny. Priorities and conditions cannot be imported. If it is none of those, %s", giveTheModel)
	case !effects && !slices.ContainsFunc(p, func(l casbinLine) bool { return !isEffect(fold.Text(last(l))) }):
		r.fault(first, "Every p line ends in allow or deny, where the usual model has the action. To say which is meant, %s", giveTheModel)
	case domains && len(g) == 0 && r.options.Domain == "":
		r.fault(first, "This line's second field, %s, may be a domain, but no g line confirms that. Name the domain to import (--domain on the command line), or %s", apperr.Quote(p[0].fields[1]), giveTheModel)
	case domains && domainIsElsewhere(r, p, g):
		r.fault(first, "The domains of the g lines are not in the second field of the p lines, where the usual model has them. To say where they are, %s", giveTheModel)
	default:
		m.noteGuess(r, p)
		return m
	}
	return nil
}

func (m *casbinModel) noteGuess(r *run, p []casbinLine) {
	if len(m.fields) == 2 {
		r.warn("The p lines were read as a subject and a permission. If they are an object and an action, %s", giveTheModel)
	} else {
		r.note("No model was given, so the p lines were read as %s, each compared exactly.", strings.Join(m.fields, ", "))
	}
	if slices.Contains(m.fields, "effect") && slices.ContainsFunc(p, func(l casbinLine) bool { return l.fields[len(l.fields)-1] == "deny" }) {
		r.warn("The policy has effects. It was read with the model in which a deny beats any allow, not one with priorities. To be sure, %s", giveTheModel)
	}
}

// expression matches what only a rule for eval has. An id in base64 may end in ==.
var expression = regexp.MustCompile(`\br\d*\.(sub|obj|act|dom|env|ctx)\b|(==|!=|>=|<=|&&|\|\|)\s*[^=\s]| [<>] `)

// isCondition also finds the address range of a model that uses ipMatch.
func isCondition(text string) bool {
	if strings.Contains(text, "/") {
		if _, err := netip.ParsePrefix(text); err == nil {
			return true
		}
	}
	return strings.ContainsAny(text, ".=&|<>") && expression.MatchString(text)
}

func domainIsElsewhere(r *run, p, g []casbinLine) bool {
	domains := map[string]bool{}
	for line := range r.eachLine(g) {
		domains[line.fields[2]] = true
	}
	isDomain := func(text string) bool {
		r.spend(stepsPerCell)
		return domains[text]
	}
	return !slices.ContainsFunc(p, func(l casbinLine) bool { return isDomain(l.fields[1]) }) &&
		slices.ContainsFunc(p, func(l casbinLine) bool { return slices.ContainsFunc(l.fields, isDomain) })
}

// roleAffix matches the part of a name that calls it a role, as in role:clerk and clerk_group.
var roleAffix = regexp.MustCompile(`^(role|group|team)s?[:_/.-]|[:_/.-](role|group|team)$`)

func (c *casbinPolicy) affixOf(name string) string {
	c.spend(stepsPerCell + len(name))
	if name = fold.Text(name); strings.Contains(name, "role") || strings.Contains(name, "group") || strings.Contains(name, "team") {
		c.spend(len(name) * textfile.StepsPerMatchedByte)
		return roleAffix.FindString(name)
	}
	return ""
}

// findRolesWithoutMembers settles the subjects that no g line gives to anybody. To Casbin, a role with no
// members and a user are the same thing.
func (c *casbinPolicy) findRolesWithoutMembers(all, imported []casbinRule) {
	affixes, members := map[string]bool{"role:": true}, map[string]bool{}
	for i := range all {
		if rule := &all[i]; rule.role != "" {
			affixes[c.affixOf(rule.role)], members[rule.subject] = true, true
		}
	}
	seen := map[string]bool{}
	var doubtful []string
	for i := range imported {
		name, line := imported[i].subject, imported[i].at.line
		if c.spend(stepsPerCell); c.isRole[name] || seen[name] {
			continue
		}
		seen[name] = true
		switch affix := c.affixOf(name); {
		case affix != "" && affixes[affix] && c.d.User(name) == nil:
			c.isRole[name] = true
			c.note("%s, on line %d, has no members, and was read as a role because of its name.", apperr.Quote(name), line)
		case !members[name] && (affix != "" || c.d.User(name) == nil || !c.options.mayRead(rbac.KindUser)):
			doubtful = append(doubtful, name)
		}
	}
	if len(doubtful) > 0 {
		c.warn("A subject that is in no g line was read as a user: %s. If one is a role with no members, add a g line for it, or whoever signs in with that id gets its permissions.", quoteEach(doubtful))
	}
}
