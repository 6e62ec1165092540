package service

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
)

// A redactor rewrites messages for one caller. It works on the finished text, in which apperr.Quote has
// marked every name, so whoever writes a message need not think about who will read it.
type redactor struct {
	*Visibility
	// texts has what is quoted and is no key, but belongs to an entry that the caller may not read.
	texts map[string]rbac.Kind
}

func (v *Visibility) redactor() *redactor {
	return &redactor{Visibility: v, texts: map[string]rbac.Kind{}}
}

// keyedKinds are those that a message names by key, the likeliest first.
var keyedKinds = func() []rbac.Kind {
	kinds := []rbac.Kind{rbac.KindUser, rbac.KindRole, rbac.KindPermission, rbac.KindScope}
	for _, d := range rbac.Descriptions() {
		if d.Keyed && !slices.Contains(kinds, d.Kind) {
			kinds = append(kinds, d.Kind)
		}
	}
	return kinds
}()

// nouns is a pattern for the word that says what a quoted key is.
var nouns = func() string {
	pattern := string(rbac.KindAPIToken)
	for _, kind := range keyedKinds {
		pattern += "|" + string(kind)
	}
	return pattern
}()

const (
	suggestion = " The nearest is "
	quotedText = `"(?:[^"\\]|\\.)*"…?`
)

var (
	mentionPattern = regexp.MustCompile(`(?:\b([Tt]he |[Aa]n? )?(` + nouns + `)s? )?(` + quotedText + `)`)
	countedNoun    = `\b\d+ (` + nouns + `|assignment|override)s?\b`
	countPattern   = regexp.MustCompile(quotedText + `|` + countedNoun)
	listSeparator  = regexp.MustCompile(`^(?:, | and | → )$`)
	restOfList     = regexp.MustCompile(`^ and \d+ more`)
)

// A mention is a quoted text in a message, with the article and noun before it, if any.
type mention struct {
	start, end    int
	article, noun string
	quoted, key   string
	// kind is that of the entry whose key it is, or empty.
	kind   rbac.Kind
	hidden bool
}

// A message is a text with its mentions.
type message struct {
	text     string
	mentions []mention
	// private is set when it is about a user or role whose entry the caller may not read. What else it
	// names is then a fact about that entry, such as a role that the user has.
	private bool
	needs   []string
}

func mentionsIn(text string) (mentions []mention) {
	for _, at := range mentionPattern.FindAllStringSubmatchIndex(text, -1) {
		group := func(n int) string { return text[max(at[2*n], 0):max(at[2*n+1], 0)] }
		key, _ := strconv.Unquote(group(3)) // empty for a text that Quote has cut, which findTexts looks for
		mentions = append(mentions, mention{start: at[0], end: at[1], article: group(1), noun: group(2), quoted: group(3), key: key})
	}
	return mentions
}

// read finds what an error's message mentions, and decides which of that to hide.
func (r *redactor) read(e *apperr.Error) *message {
	m := &message{text: e.Message, mentions: mentionsIn(e.Message)}
	for i := range m.mentions {
		if at := &m.mentions[i]; at.key != e.Field {
			at.kind = r.kindOf(at, e)
		}
	}
	subjects := r.unreadSubjects(m, e.Rule)
	m.private = len(subjects) > 0
	for i := range m.mentions {
		at := &m.mentions[i]
		if kind := r.texts[at.quoted]; kind != "" || r.hides(*at, false) {
			at.hidden, m.needs = true, append(m.needs, readers[cmp.Or(kind, at.kind)][0])
		}
		if r.hides(*at, m.private) && at.kind != rbac.KindUser {
			at.hidden, m.needs = true, append(m.needs, subjects...)
		}
	}
	return m
}

// kindOf says what a mention names. Where a user and a role share a key and nothing tells them apart,
// it takes the one that is hidden.
func (r *redactor) kindOf(at *mention, e *apperr.Error) rbac.Kind {
	kinds := keep(keyedKinds, func(kind rbac.Kind) bool { return r.state.Has(kind, at.key) })
	stated := map[string]rbac.Kind{e.Permission: rbac.KindPermission, e.Role: rbac.KindRole, e.User: rbac.KindUser, e.Nearest: rbac.OriginOf(e).Sought}
	if kind := cmp.Or(rbac.Kind(at.noun), stated[at.key]); slices.Contains(kinds, kind) {
		return kind
	}
	if i := slices.IndexFunc(kinds, func(kind rbac.Kind) bool { return !r.knows(kind, at.key) }); i >= 0 {
		return kinds[i]
	}
	return cmp.Or(kinds...)
}

// unreadSubjects returns the permissions that the caller lacks to read the users and roles that a
// message is about: those that they named in it or, if a refusal has none, in the request.
func (r *redactor) unreadSubjects(m *message, rule apperr.Rule) (needs []string) {
	if rule == guard.RuleSeparation {
		return nil // whoever can read the rules can tell which one it is
	}
	described := func(at mention) bool { return at.kind == rbac.KindUser || at.kind == rbac.KindRole }
	subjects := keep(m.mentions, func(at mention) bool { return at.kind != "" && at.kind != rbac.KindScope && r.named()[at.key] })
	if len(subjects) == 0 && rule != "" {
		for _, text := range r.given.Texts {
			subjects = append(subjects, mention{kind: rbac.KindUser, key: text}, mention{kind: rbac.KindRole, key: text})
		}
	}
	for _, at := range keep(subjects, described) {
		asks := at.kind == rbac.KindUser && r.session.readsAccess(r.tenantAt)
		if r.state.Has(at.kind, at.key) && !r.reads(at.kind, at.key) && !asks {
			needs = append(needs, readers[at.kind][0])
		}
	}
	return needs
}

func (r *redactor) hides(at mention, private bool) bool {
	switch {
	case at.kind == "" || !r.state.Has(at.kind, at.key):
		return false
	case private && at.kind != rbac.KindUser: // who has a role is part of the user's entry
		return !r.brought(at.kind, at.key)
	default:
		return !r.knows(at.kind, at.key)
	}
}

// findTexts looks for what the messages quote beside keys: a token's name, an address, or a text so
// long that it was cut. That takes a pass over the tenant, which few messages need.
func (r *redactor) findTexts(messages []string) {
	sought := map[string]bool{}
	for _, text := range messages {
		for _, at := range mentionsIn(text) {
			isKey := func(kind rbac.Kind) bool { return r.state.Has(kind, at.key) }
			if strings.HasSuffix(at.quoted, "…") {
				sought[at.quoted] = true
			} else if at.noun == string(rbac.KindAPIToken) || !slices.ContainsFunc(keyedKinds, isKey) && !r.named()[at.key] {
				sought[at.key] = true
			}
		}
	}
	if me := r.state.User(r.session.caller.User); me != nil {
		delete(sought, me.Email)
	}
	if len(sought) == 0 {
		return
	}
	r.eachHiddenText(func(kind rbac.Kind, key string, texts ...string) {
		for _, text := range texts {
			found := sought[text] || len(text) > rbac.MaxUserID && sought[apperr.Quote(text)]
			if found && !r.named()[text] && !r.reads(kind, key) {
				r.texts[apperr.Quote(text)] = kind
			}
		}
	})
}

// eachHiddenText visits the entries of the kinds that the caller may not read whole.
func (r *redactor) eachHiddenText(visit func(kind rbac.Kind, key string, texts ...string)) {
	if s := r.state; !r.whole[rbac.KindUser] {
		for u := range s.Users("") {
			visit(rbac.KindUser, u.ID, u.Name, u.Email, u.Department, u.Office)
		}
		for scope := range s.Scopes("") {
			visit(rbac.KindScope, scope.Key, scope.Key, scope.Name)
		}
	}
	if s := r.state; !r.whole[rbac.KindPermission] {
		for p := range s.Permissions() {
			visit(rbac.KindPermission, p.Key, p.Key, p.Name, p.Description)
		}
		for m := range s.Modules() {
			visit(rbac.KindModule, m.Key, m.Key, m.Name)
		}
		for rule := range s.Separations() {
			visit(rbac.KindSeparation, rule.Name, rule.Name)
		}
	}
	for role := range r.state.Roles() {
		visit(rbac.KindRole, role.Key, role.Key, role.Name, role.Description)
	}
	for token := range r.state.APITokens() {
		visit(rbac.KindAPIToken, token.ID, token.Name)
	}
}

// rewrite puts "a hidden role" and the like in place of what is hidden, and says what it takes to see it.
func (r *redactor) rewrite(m *message) string {
	var out strings.Builder
	done, replaced := 0, false
	for i := 0; i < len(m.mentions); i++ {
		at := m.mentions[i]
		if !at.hidden {
			continue
		}
		before := m.text[done:at.start]
		if kept, suggested := strings.CutSuffix(before, suggestion); suggested {
			out.WriteString(kept)
			done = len(m.text) - len(strings.TrimPrefix(m.text[at.end:], "."))
			continue
		}
		last := m.endOfRun(i)
		end := m.mentions[last].end
		end += len(restOfList.FindString(m.text[end:]))
		out.WriteString(before)
		out.WriteString(at.standIn(end > at.end, startsSentence(m.text[:at.start])))
		i, done, replaced = last, end, true
	}
	out.WriteString(m.text[done:])
	if replaced {
		fmt.Fprintf(&out, " To see what is hidden, you need %s.", apperr.QuoteAll(slices.Compact(slices.Sorted(slices.Values(m.needs)))))
	}
	return out.String()
}

// endOfRun returns the last of the hidden mentions that follow each other in a list.
func (m *message) endOfRun(i int) int {
	for ; i+1 < len(m.mentions); i++ {
		if at, next := m.mentions[i], m.mentions[i+1]; !next.hidden || next.kind != at.kind || !listSeparator.MatchString(m.text[at.end:next.start]) {
			break
		}
	}
	return i
}

func startsSentence(before string) bool {
	return before == "" || strings.HasSuffix(before, ". ") || strings.HasSuffix(before, "\n")
}

func (at mention) standIn(several, capital bool) string {
	noun := cmp.Or(at.noun, string(at.kind))
	words := "a hidden " + noun
	switch {
	case noun == "":
		return hiddenName
	case several:
		words = at.article + "hidden " + noun + "s"
	case at.noun != "" && at.article == "": // as in: there is no role "x"
		words = "hidden " + noun
	}
	if capital {
		return strings.ToUpper(words[:1]) + words[1:]
	}
	return words
}

// hideCounts turns "assigned to 12 users" into "assigned to one or more users".
func (r *redactor) hideCounts(text string) string {
	return countPattern.ReplaceAllStringFunc(text, func(match string) string {
		if noun := countPattern.FindStringSubmatch(match)[1]; noun != "" && !r.whole[rbac.Kind(noun)] {
			return "one or more " + noun + "s"
		}
		return match
	})
}
