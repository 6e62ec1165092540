package importer

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

// A casbinModel says what the fields of a policy's lines mean.
type casbinModel struct {
	// fields has, for each field of a p line, one of subject, domain, object, action and effect.
	fields []string
	// roles is set when g lines count, roleDomains when they have a domain, and roleTimes when they may have a window.
	roles, roleDomains, roleTimes bool
	// ignoresDenies is set for Casbin's default effect, in which any allow is enough.
	ignoresDenies bool
	// special has the characters that the matcher gives a meaning in each field.
	special map[string]string
	guessed bool
}

// matchFunctions are the ones that are plain equality for a text with none of these characters, nor * or {.
var matchFunctions = map[string]string{"keyMatch": "", "globMatch": `?\`, "keyMatch2": `.+?\:`, "keyMatch3": `.+?\`}

var (
	modelLine = regexp.MustCompile(`^(\w+)=(.*)$`)
	roleTerm  = regexp.MustCompile(`^g\(r\.(\w+),p\.(\w+)(?:,([rp])\.(\w+))?\)$`)
	equalTerm = regexp.MustCompile(`^r\.(\w+)==p\.(\w+)$|^p\.(\w+)==r\.(\w+)$`)
	matchTerm = regexp.MustCompile(`^(\w+)\(r\.(\w+),p\.(\w+)\)$`)
	roleShape = regexp.MustCompile(`^_,_(,_)?(,\(_,_\))?$`)
)

// A definition is a line of a model file, without its spaces.
type definition struct {
	line int
	text string
}

func (d definition) refuse(format string, args ...any) error {
	var faults textfile.Faults
	faults.Addf(d.line, 0, format, args...).Field = "model"
	return faults.Err()
}

func readDefinitions(budget *work.Budget, data []byte) (map[string]definition, error) {
	text, err := textfile.Decode(budget, data)
	if e, ok := errors.AsType[*apperr.Error](err); ok {
		return nil, definition{line: e.Line}.refuse("The model is not text. Save it as UTF-8.")
	}
	definitions, lines := map[string]definition{}, strings.Split(string(text), "\n")
	for i := 0; i < len(lines); i++ {
		d := definition{line: i + 1}
		var joined strings.Builder
		for more := true; more && i < len(lines); i++ {
			budget.Spend(stepsPerCell + len(lines[i])*textfile.StepsPerMatchedByte)
			part, _, _ := strings.Cut(strings.ReplaceAll(lines[i], ";", "#"), "#")
			part, more = strings.CutSuffix(strings.Join(strings.Fields(part), ""), `\`)
			joined.WriteString(part)
		}
		i--
		switch m := modelLine.FindStringSubmatch(joined.String()); {
		case joined.Len() == 0 || strings.HasPrefix(joined.String(), "["):
		case m == nil:
			return nil, d.refuse(`This line of the model is no definition, such as "r = sub, obj, act". Give the model's .conf file.`)
		case definitions[m[1]].line != 0:
			return nil, d.refuse("The model defines %s here and on line %d. Keep one.", apperr.Quote(m[1]), definitions[m[1]].line)
		default:
			d.text = m[2]
			definitions[m[1]] = d
		}
	}
	for _, name := range []string{"r", "p", "e", "m"} {
		if definitions[name].text == "" {
			return nil, definition{line: 1}.refuse(`The model has no line that starts "%s =". Give the whole .conf file.`, name)
		}
	}
	return definitions, nil
}

// parseCasbinModel accepts the models whose answers Grantbook can give: each field of a request is
// compared with one field of a rule, the subject's perhaps through roles.
func parseCasbinModel(budget *work.Budget, data []byte) (*casbinModel, error) {
	defs, err := readDefinitions(budget, data)
	if err != nil {
		return nil, err
	}
	m := &casbinModel{special: map[string]string{}}
	switch defs["e"].text {
	case "some(where(p.eft==allow))":
		m.ignoresDenies = true
	case "some(where(p.eft==allow))&&!some(where(p.eft==deny))":
	default:
		return nil, defs["e"].refuse("The model's effect goes by priority, or allows what no rule denies. Grantbook allows only what a rule allows, and a deny beats that.")
	}
	matcher, err := readMatcher(defs["m"])
	if err != nil {
		return nil, err
	}
	if m.roles = matcher.subject != ""; m.roles {
		shape := roleShape.FindStringSubmatch(defs["g"].text)
		if shape == nil || (shape[1] != "") != (matcher.domain != "") {
			return nil, definition{line: max(1, defs["g"].line)}.refuse(`The model's g does not fit its matcher. It can be "_, _", or "_, _, _" with a domain, and may end in ", (_, _)" for a start and an end.`)
		}
		m.roleDomains, m.roleTimes = shape[1] != "", shape[2] != ""
	}
	meanings, err := matcher.meanings(defs["r"])
	if err != nil {
		return nil, err
	}
	for name := range strings.SplitSeq(defs["p"].text, ",") {
		meaning := meanings[matcher.requestField[name]]
		if name == "eft" {
			meaning = "effect"
		}
		if meaning == "" || slices.Contains(m.fields, meaning) {
			return nil, defs["p"].refuse("The model's rules have the field %s, which is not compared with one field of the request. Priorities and conditions cannot be imported.", apperr.Quote(name))
		}
		m.fields, m.special[meaning] = append(m.fields, meaning), matcher.special[name]
	}
	for name := range matcher.requestField {
		if !slices.Contains(strings.Split(defs["p"].text, ","), name) {
			return nil, defs["m"].refuse("The model's matcher has p.%s, which its rules do not. Correct the model.", name)
		}
	}
	return m, nil
}

// A matcher is a model's m line.
type matcher struct {
	// requestField has the request's field that each field of a rule is compared with.
	requestField map[string]string
	special      map[string]string
	// subject and domain are the request's fields that go to g.
	subject, domain string
}

func readMatcher(d definition) (*matcher, error) {
	m := &matcher{requestField: map[string]string{}, special: map[string]string{}}
	ruleDomain := ""
	for term := range strings.SplitSeq(d.text, "&&") {
		// Where there is nothing but &&, brackets around terms change nothing.
		term = strings.TrimLeft(term, "(")
		if strings.Contains(term, "(") {
			term = strings.TrimRight(term, ")") + ")"
		} else {
			term = strings.TrimRight(term, ")")
		}
		var request, rule string
		if g := roleTerm.FindStringSubmatch(term); g != nil && m.subject == "" {
			if request, rule, m.subject, m.domain = g[1], g[2], g[1], g[4]; g[3] == "p" {
				ruleDomain = g[4]
			}
		} else if e := equalTerm.FindStringSubmatch(term); e != nil {
			request, rule = e[1]+e[4], e[2]+e[3]
		} else if f := matchTerm.FindStringSubmatch(term); f != nil {
			if special, known := matchFunctions[f[1]]; known {
				request, rule, m.special[f[3]] = f[2], f[3], special
			}
		}
		if rule == "" || m.requestField[rule] != "" {
			return nil, d.refuse("The model's matcher has %s, which Grantbook cannot express. It can join g(r.sub, p.sub) and comparisons such as r.obj == p.obj with &&.", apperr.Quote(term))
		}
		m.requestField[rule] = request
	}
	if ruleDomain != "" {
		m.domain = m.requestField[ruleDomain]
	}
	return m, nil
}

// meanings says what each field of a request is.
func (m *matcher) meanings(request definition) (map[string]string, error) {
	names, compared := strings.Split(request.text, ","), map[string]bool{}
	for _, name := range m.requestField {
		compared[name] = true
	}
	named := func(spellings ...string) string {
		if i := slices.IndexFunc(names, func(name string) bool { return slices.Contains(spellings, name) }); i >= 0 {
			return names[i]
		}
		return ""
	}
	subject, domain := m.subject, m.domain
	if subject == "" {
		subject = named("sub", "subject", "user", "role")
	}
	if domain == "" && len(names) > 3 {
		domain = named("dom", "domain", "tenant", "org")
	}
	rest := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == subject || name == domain })
	if len(rest) == 2 && rest[0] == named("act", "action") {
		slices.Reverse(rest)
	}
	if !slices.Contains(names, subject) || subject == domain || len(rest) == 0 || len(rest) > 2 || slices.ContainsFunc(rest, func(name string) bool { return !compared[name] }) ||
		!compared[subject] || domain != "" && !compared[domain] && m.domain == "" {
		return nil, request.refuse("The model's request is %s. Grantbook can import a subject (sub), a domain (dom), an object and an action, each of which the matcher compares.", apperr.Quote(request.text))
	}
	meanings := map[string]string{subject: "subject", rest[0]: "object"}
	if meanings[rest[len(rest)-1]] = "action"; domain != "" {
		meanings[domain] = "domain"
	}
	return meanings, nil
}
