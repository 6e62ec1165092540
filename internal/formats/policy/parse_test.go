package policy

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/grantbook/grantbook/internal/apperr"
)

func scenarios(t testing.TB) map[string][]byte {
	t.Helper()
	paths, _ := filepath.Glob("../../../scenarios/*.yaml")
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	return files
}

func TestScenarios(t *testing.T) {
	for name, data := range scenarios(t) {
		f, state, err := Check(data, now)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if f.Assertions() == 0 || len(f.Warnings(state)) > 0 {
			t.Errorf("%s has %d assertions, and the warnings %q", name, f.Assertions(), f.Warnings(state))
		}
	}
}

func TestEachFaultHasItsLine(t *testing.T) {
	const catalog = "permissions: [{key: order.read}, {key: pay, appliesTo: company}]\n"
	for _, c := range []struct {
		text          string
		line          int
		says, nearest string
	}{
		{"", 1, "empty", ""},
		{"# only a comment\n---\n", 1, "empty", ""},
		{"- key: a", 1, "not a list", ""},
		{"roles: []\n---\nusers: []", 2, "second YAML document", ""},
		{"roles:\n\t- key: a", 2, "not tabs", ""},
		{"roles:\n  - key: a\n    name: b: c", 3, "not valid YAML", ""},
		{"roles:\n  - key: a\n    permissions: [*read]", 3, "wildcards", ""},
		{"roles:\n  - key: a\n    name: \x01", 3, "control character", ""},
		{"roles:\n  - key: a\n    name: caf\xe9", 3, "not UTF-8", ""},
		{"{\n\"roles\": [\n{\"key\": \"a\"}\n{\"key\": \"b\"}]}", 4, "not valid JSON", ""},
		{"{\n\"roles\": [\n{\"key\": \"a\",\n\"key\": \"b\"}]}", 4, "repeated", ""},
		{"{\"users\": [\n{\"id\": null}]}", 2, "needs its id", ""},
		{"// Roles\n{\n\"roles\": []}", 1, "remove any comments", ""},
		{"```yaml\nroles: []\n```", 1, "Markdown", ""},
		{"name:\u00a0A\nroles: []", 1, "no-break space", ""},
		{"roles: &a\n  - *a", 2, "inside its own anchor", ""},
		{"role: []", 1, "no field", "roles"},
		{"roles: []\nroles: []", 2, "also on line 1", ""},
		{"roles:\n  a: {}", 2, "takes a list", ""},
		{"roles:\n  - clerk", 2, "is a mapping", ""},
		{"roles:\n  - name: Clerk", 2, "needs its key", ""},
		{"roles:\n  - key: [a]", 2, "not a list", ""},
		{"roles:\n  - key: !urgent a", 2, "as a tag", ""},
		{"roles:\n  - key: a\n  - key: a", 3, "also on line 2", ""},
		{"roles:\n  - key: Admin\n  - key: admin", 3, "only in case", "Admin"},
		{"roles:\n  - key: a\n    admin: maybe", 3, "true or false", ""},
		{"roles:\n  - key: a\n    level: high", 3, "whole number", ""},
		{"roles:\n  - key: a\n    level: 1.5", 3, "whole number", ""},
		{"roles:\n  - key: a\n    level: 4", 3, "1, 2 or 3", ""},
		{"roles:\n  - key: a\n    admin: true\n    level: 1", 4, "admin role", ""},
		{"roles:\n  - key: a\n    includes: [b]\n  - key: b\n    includes: [a]", 3, "cycle", ""},
		{"modules:\n  - key: a\n    order: 2147483648", 3, "32 bits", ""},
		{"modules:\n  - key: grantbook", 2, "built in", ""},
		{"permissions:\n  - key: grantbook.roles.read", 2, "built-in", ""},
		{"permissions:\n  - name: A\n    key: report.*.read", 3, "wildcards", ""},
		{"permissions:\n  - key: a\n    appliesTo: projekt", 3, "one of", "PROJECT"},
		{"permissions:\n  - key: a\n    menu: {label: A, path: //example.com}", 3, "single /", ""},
		{"permissions:\n  - key: a\n    menu: {label: A, path: /a,\n      lable: B}", 4, "no field", "label"},
		{"scopes:\n  - key: a\n    parent: a", 3, "cycle", ""},
		{catalog + "roles:\n  - key: a\n    own:\n      - pay\n      - order.raed", 6, "no permission", "order.read"},
		{catalog + "roles:\n  - key: a\n    permissions: [pay]\n    own: [pay]", 5, "also on line 4", ""},
		{catalog + "roles:\n  - key: a\n    permissions:\n      -\n      - pay", 5, "empty item", ""},
		{catalog + "users:\n  - id: a\n    denys: [pay]", 4, "no field", "denies"},
		{catalog + "users:\n  - id: a\n    denies: pay", 4, "takes a list", ""},
		{catalog + "users:\n  - id: a\n    grants: [pay]\n    denies: [pay]", 5, "also on line 4", ""},
		{catalog + "users:\n  - id: a\n    grants:\n      - {permission: order.read, scope: \"\"}", 5, "is empty", ""},
		{catalog + "users:\n  - id: a\n    grants:\n      - permission: order.read\n        scope: s\nscopes: [{key: t}]", 6, "no scope", "t"},
		{catalog + "users:\n  - id: a\n    grants:\n      - permission: pay\n        scope: s\nscopes: [{key: s}]", 6, "company-wide", ""},
		{catalog + "users:\n  - id: a\n    grants:\n      - {permission: pay, validUntil: 2030-01-31}", 5, "zone", ""},
		{catalog + "users:\n  - id: a\n    grants:\n      - {permission: pay, validUntil: \"2030-01-31T09:00:00\"}", 5, "zone", ""},
		{catalog + "users:\n  - id: a\n    grants:\n      - {permission: pay, validUntil: \"2030-02-30T09:00:00Z\"}", 5, "takes a time", ""},
		{catalog + "users:\n  - id: a\n    grants:\n      - permission: pay\n        validFrom: 2031-01-01T00:00:00Z\n        validUntil: 2030-01-01T00:00:00Z", 7, "no later than", ""},
		{"tests:\n  - {user: a}", 2, "asserts nothing", ""},
		{"tests:\n  - {user: a, role: b, can: [c]}", 2, "exactly one", ""},
		{"tests:\n  - {user: a, heldAt: b, can: [c]}", 2, "goes with role", ""},
		{"tests:\n  - {user: a, cannot: [c], reason: DENEID}", 2, "one of", "DENIED"},
		{"roles: [{key: clerk}]\ntests:\n  - {role: clerc, cannot: [c]}", 3, "does not exist", "clerk"},
		{catalog + "users: [{id: ana}]\ntests:\n  - user: ana\n    can:\n      - pay", 6, "the answer is no (NOT_GRANTED)", ""},
		{catalog + "users: [{id: ana, grants: [pay]}]\ntests:\n  - {user: ana, cannot: [pay]}", 4, "the answer is yes (GRANT)", ""},
		{catalog + "users: [{id: ana, grants: [pay]}]\ntests:\n  - {user: ana, can: [pay], reason: role}", 4, "expects yes (ROLE)", ""},
		{catalog + "users: [{id: ana}]\ntests:\n  - {user: anna, can: [pay]}", 4, "UNKNOWN_USER", "ana"},
	} {
		t.Run(c.says, func(t *testing.T) {
			_, _, err := Check([]byte(c.text), now)
			faults := faultsOf(t, err)
			f := faults[0]
			if len(faults) != 1 || f.Code != apperr.Invalid || f.Line != c.line || !strings.Contains(f.Message, c.says) || c.nearest != "" && f.Nearest != c.nearest {
				t.Errorf("%q:\n%s %v\nwant one fault on line %d, nearest %q", c.text, f.Code, err, c.line, c.nearest)
			}
		})
	}
}

func TestAllFaultsComeAtOnce(t *testing.T) {
	_, _, err := Check([]byte(`permissions:
  - {key: a, implies: [b]}
  - {key: b, implies: [a]}
  - {key: b}
roles:
  - {key: clerk, permissions: [aa]}
users:
  - {id: ana, denys: [a]}
  - {id: ben, roles: [clerc]}
`), now)
	var lines []int
	for _, fault := range faultsOf(t, err) {
		lines = append(lines, fault.Line)
	}
	if !slices.Equal(lines, []int{2, 4, 6, 8, 9}) || !strings.HasPrefix(err.Error(), "line 2: ") {
		t.Errorf("lines %v in:\n%v", lines, err)
	}
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestEverySpellingGivesTheSameRules(t *testing.T) {
	const clean = `permissions:
  - {key: a/b, name: Zoë 😀, level: 2, appliesTo: PROJECT}
roles:
  - {key: "007", permissions: [a/b]}
  - {key: two, permissions: [a/b]}
users:
  - {id: "9007199254740993", active: false, roles: [{role: "007", validUntil: "2030-01-31T08:00:00Z"}]}
`
	const json = "{\n\t\"$schema\": \"policy.schema.json\",\n\t\"permissions\": [{\"key\": \"a\\/b\", \"name\": \"Zo\\u00eb \\ud83d\\ude00\", \"level\": 2.0, \"appliesTo\": \"Project\", \"menu\": null}],\n" +
		"\t\"roles\": [{\"key\": \"007\", \"permissions\": [\"a/b\"], \"own\": null}, {\"key\": \"two\", \"permissions\": [\"a/b\"]}],\n" +
		"\t\"users\": [{\"id\": 9007199254740993, \"active\": false, \"roles\": [{\"role\": \"007\", \"scope\": null, \"validUntil\": \"2030-01-31T09:00:00+01:00\"}]}]\n}"
	const loose = `---
users:
- id: 9007199254740993
  active: No
  email: ~
  roles:
  - role: 007
    validUntil: 2030-01-31 17:00 +0900
roles:
- &first
  key: 007
  permissions: [&p a/b]
- <<: *first
  key: two
permissions:
- key: *p
  name: >-
    Zoë
    😀
  level: 2
  appliesTo: project
scopes:
---
`
	want := apply(t, blank(), clean)
	for _, text := range []string{clean, json, loose} {
		for _, saved := range []string{
			text, "\ufeff" + text, strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r"),
			inUTF16(binary.LittleEndian, "\ufeff"+text), inUTF16(binary.BigEndian, "\ufeff"+text), inUTF16(binary.LittleEndian, text),
		} {
			wantSame(t, apply(t, blank(), saved), want)
		}
	}
}

func TestNullIsAKeyWhereTheFileDefinesIt(t *testing.T) {
	apply(t, blank(), `
permissions: [{key: null}]
roles: [{key: ~, permissions: [null]}]
scopes: [{key: inner, parent: null}, {key: null}]
users: [{id: null, roles: [{role: ~, scope: null}]}]
tests:
  - {user: null, scope: inner, can: [null]}
  - {user: null, cannot: [null], reason: NOT_GRANTED}`)
}

func TestAliasesAndSizeAreBounded(t *testing.T) {
	var doubling strings.Builder
	doubling.WriteString("a0: &a0 [x, x]\n")
	for i := 1; i < 100; i++ {
		fmt.Fprintf(&doubling, "a%d: &a%d [*a%d, *a%d]\n", i, i, i-1, i-1)
	}
	longText := "name: &long " + strings.Repeat("x", 1<<16) + "\nusers: [" + strings.Repeat("*long, ", 2000) + "]"
	manyValues := "users: [" + strings.Repeat(",", maxValues) + "]"
	for _, text := range []string{doubling.String(), longText, manyValues} {
		if _, err := Parse(nil, []byte(text)); apperr.CodeOf(err) != apperr.Limit || faultsOf(t, err)[0].Limit == "" {
			t.Errorf("%.30q: %v, want a named LIMIT", text, err)
		}
	}
}

func TestWarningsNameTestsThatCannotFail(t *testing.T) {
	f, state, err := Check([]byte("permissions: [{key: pay}]\nusers: [{id: ana}]\ntests:\n  - {user: ana, cannot: [pai]}\n  - {user: anna, cannot: [pay]}\n  - {user: ana, cannot: [pay]}"), now)
	if err != nil {
		t.Fatal(err)
	}
	if got := f.Warnings(state); len(got) != 2 || !strings.HasPrefix(got[0], "line 4") || !strings.Contains(got[1], `nearest is "ana"`) {
		t.Errorf("warnings = %q", got)
	}
}

// FuzzParse holds that any bytes give either faults with lines, or rules that survive an export.
func FuzzParse(f *testing.F) {
	for _, data := range scenarios(f) {
		f.Add(data)
	}
	f.Add([]byte(`{"roles": [{"key": "a", "level": 2, "includes": []}], "users": [{"id": 1, "roles": ["a"]}]}`))
	f.Add([]byte("roles:\n- &a {key: a}\n- <<: [*a]\n  key: !!str b\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, state, err := Check(data, now)
		switch code := apperr.CodeOf(err); code {
		case "":
			wantSame(t, apply(t, blank(), string(Export(state))), state)
		case apperr.Invalid:
			for _, fault := range faultsOf(t, err) {
				if fault.Line < 1 {
					t.Errorf("no line for: %v", fault)
				}
			}
		case apperr.Limit, apperr.SeparationOfDuties:
		default:
			t.Errorf("%s: %v", code, err)
		}
	})
}

func TestTheExampleInTheDocsPasses(t *testing.T) {
	page, err := os.ReadFile("../../../docs/policy-files.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	if f, _, err := Check([]byte(example), now); err != nil || f.Assertions() == 0 {
		t.Errorf("%v in:\n%s", err, example)
	}
}
