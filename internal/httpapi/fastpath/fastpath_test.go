package fastpath_test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/graph"
	"github.com/grantbook/grantbook/internal/httpapi/fastpath"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/testkit/apitest"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

const policy = `
modules: [{key: m, name: "A \"quoted\" \\ module"}]
permissions:
  - {key: 'a"\', name: "Tab\there, zoë 😀", module: m, level: 2, dangerous: true, implies: [b], menu: {label: "<A>", path: /a}}
  - {key: b, menu: {label: B, path: /b}}
  - {key: c, module: m}
  - {key: d}
  - {key: e}
roles:
  - {key: inner, permissions: ['a"\'], own: [c]}
  - {key: outer, includes: [inner]}
  - {key: all, everyone: true, permissions: [d]}
scopes: [{key: here}, {key: "off", modulesOff: [m]}]
users:
  - id: ana
    roles: [{role: outer, validFrom: "2020-01-01T09:00:00.000001+09:00", validUntil: "2090-01-01T00:00:00Z"}]
    grants: [{permission: e, scope: here, reason: "Because\nof this"}]
    denies: [{permission: d, scope: here}]
  - {id: "7", name: "Se\"ven", email: seven@example.com, department: Sales, office: Oslo, roles: [inner]}
  - {id: reader, grants: [grantbook.decisions.read]}
  - {id: local, grants: [grantbook.users.read]}
  - {id: gone, active: false, roles: [outer]}
  - {id: bot, kind: SERVICE, roles: [outer], grants: [d]}
`

// callers returns a context for each sort of caller.
func callers(t *testing.T) map[string]context.Context {
	server := apitest.Start(t, dbtest.SQLite(t))
	admin := server.Tenant("acme", policy+"  - {id: wordy, name: "+strings.Repeat("w", 300)+", roles: [outer]}")
	tokens := map[string]string{
		"operator": server.Operator().Token,
		"API token": admin.Must(`mutation { createApiToken(input: {user: "bot", name: "T", permissions: ["b", "c"]}) { secret } }`).
			Get("createApiToken.secret").Text(),
		"backend": server.Operator().Must(`mutation { createBackendToken(input: {name: "B", permissions: ["grantbook.decisions.read"]}) { secret } }`).
			Get("createBackendToken.secret").Text(),
	}
	for _, user := range []string{apitest.Admin, "ana", "7", "reader", "local"} {
		tokens[user] = server.As("acme", user).Token
	}
	contexts := map[string]context.Context{}
	for name, token := range tokens {
		credential, err := server.App.Auth.Verify(t.Context(), token)
		if err != nil {
			t.Fatal(err)
		}
		session, err := server.App.Service.Open(t.Context(), credential, "acme")
		if err != nil {
			t.Fatal(err)
		}
		contexts[name] = service.WithSession(t.Context(), session)
	}
	return contexts
}

// A querier writes random queries from the schema, of the fields that can be compiled.
type querier struct {
	rbactest.Rand
	schema *ast.Schema
	fields map[string]bool // those of the last query
}

var arguments = map[string][]string{
	"permission": {`"b"`, `"c"`, `"d"`, `"e"`, `"a\"\\"`, `"none"`, `$permission`},
	"id":         {`"ana"`, `"7"`, `"gone"`, `"bot"`, `"reader"`, `"wordy"`, `"nobody"`, `7`},
	"user":       {`"ana"`, `"7"`, `"gone"`, `"bot"`, `"nobody"`, `""`, `7`, `null`, `$user`},
	"owner":      {`"ana"`, `"7"`, `"bot"`, `7`, `$user`},
	"scope":      {`"here"`, `"off"`, `"elsewhere"`, `null`, `$scope`},
	"at":         {`null`, `$at`, `$at`, `"2095-01-01T00:00:00Z"`},
	"search":     {`null`, `"tab"`}, "module": {`null`, `"m"`}, "keys": {`null`, `[]`, `["b", "d"]`, `"c"`, `[$permission]`}, "status": {`null`, `REVOKED`, `$status`},
	"roles": {`[]`, `["inner", "outer", "none"]`, `"all"`}, "permissions": {`[]`, `["c", "a\"\\", "d"]`, `[$permission]`},
	"questions": {`$questions`, `[]`, `{permission: "b"}`, `[{permission: "c", owner: $user}, {permission: $permission, user: $user, scope: $scope, at: $at}]`},
}

func (q *querier) selection(typeName string) string {
	names := fastpath.Fields()[typeName]
	var b strings.Builder
	for i := range 1 + q.IntN(len(names)/2+2) {
		field := q.schema.Types[typeName].Fields.ForName(q.Pick(names))
		q.fields[typeName+"."+field.Name] = true
		fmt.Fprintf(&b, "%s%d: %s", field.Name, i, field.Name)
		var given []string
		for _, argument := range field.Arguments {
			if argument.Type.NonNull || q.Chance(3) {
				given = append(given, argument.Name+": "+q.Pick(arguments[argument.Name]))
			}
		}
		if given != nil {
			fmt.Fprintf(&b, "(%s)", strings.Join(given, ", "))
		}
		if q.Chance(30) {
			b.WriteString(q.Pick([]string{" @skip(if: $flag)", " @include(if: $flag)"}))
		}
		if q.schema.Types[field.Type.Name()].Kind == ast.Object {
			b.WriteString(q.selection(field.Type.Name()))
		}
		b.WriteString(" ")
	}
	if q.Chance(4) {
		return fmt.Sprintf("{ __typename ... on %s { %s} }", typeName, b.String())
	}
	return "{ " + b.String() + "}"
}

// query declares the variables that it uses, and gives values to some.
func (q *querier) query() (string, map[string]any) {
	q.fields = map[string]bool{}
	body, values := q.selection("Query"), map[string]any{}
	var declared []string
	for _, v := range []struct {
		name, kind string
		values     []any
	}{
		{"permission", "String!", []any{"b", "c"}},
		{"flag", "Boolean!", []any{true, false}},
		{"status", "AccessStatus", []any{"REVOKED", nil}},
		{"user", "ID", []any{"ana", "7", nil}},
		{"scope", `String = "here"`, []any{"off", nil}},
		{"at", "Time", []any{nil, "2095-01-01T00:00:00Z", "2000-01-01T00:00:00Z", "soon"}},
		{"questions", "[Question!]!", []any{
			[]any{map[string]any{"permission": "e", "scope": "here", "at": nil}, map[string]any{"permission": "c", "owner": "ana"}},
			[]any{map[string]any{"permission": "b", "user": "ana"}},
			[]any{map[string]any{"permission": "b", "user": "ana", "at": "2095-01-01T00:00:00Z"}},
		}},
	} {
		if strings.Contains(body, "$"+v.name) {
			declared = append(declared, "$"+v.name+": "+v.kind)
			if strings.HasSuffix(v.kind, "!") || q.Chance(2) {
				values[v.name] = v.values[q.IntN(len(v.values))]
			}
		}
	}
	if declared != nil {
		body = "query(" + strings.Join(declared, ", ") + ") " + body
	}
	return body, values
}

// A pair is two executors that differ only in the fast path.
type pair struct {
	fast, gqlgen *operation.Executor
	// answered is whether the fast path finished the last query.
	answered bool
}

func newPair() *pair {
	p, schema := new(pair), graph.NewSchema(graph.Config{})
	limits := operation.Limits{Size: 64 << 10, Depth: 20, Cost: 500_000, PageSize: 500, Questions: 1000}
	p.gqlgen = operation.New(schema, nil, graph.PresentError, limits)
	p.fast = operation.New(schema, func(oc *graphql.OperationContext) operation.Compiled {
		compiled := fastpath.Compiler(schema)(oc)
		if compiled == nil {
			return nil
		}
		return func(ctx context.Context, variables map[string]any, meter operation.Meter, out []byte) ([]byte, bool) {
			out, p.answered = compiled(ctx, variables, meter, out)
			return out, p.answered
		}
	}, graph.PresentError, limits)
	return p
}

// compare runs a query both ways, and returns whether it had errors.
func (p *pair) compare(ctx context.Context, t *testing.T, query string, variables map[string]any) (refused bool) {
	t.Helper()
	run := func(e *operation.Executor) (operation.Answer, int64) {
		op, faults := e.Prepare(ctx, operation.Request{Query: query, Variables: maps.Clone(variables)})
		if faults != nil {
			t.Fatalf("%s: %v", query, faults)
		}
		return op.Run(ctx, nil), op.Spent()
	}
	p.answered = false
	got, gotCost := run(p.fast)
	want, wantCost := run(p.gqlgen)
	if len(got.Errors) != len(want.Errors) || !reflect.DeepEqual(tokens(t, got.Data), tokens(t, want.Data)) || gotCost != wantCost {
		t.Fatalf("%s asks %s with %v\n got %s, for %d\nwant %s, for %d",
			service.SessionFrom(ctx).Caller().Subject, query, variables, got.AppendJSON(nil), gotCost, want.AppendJSON(nil), wantCost)
	}
	return want.Errors != nil
}

// tokens keeps the order of fields, which is part of a GraphQL answer, and drops how text is escaped.
func tokens(t *testing.T, data json.RawMessage) (all []json.Token) {
	t.Helper()
	if !json.Valid(data) {
		t.Fatalf("not JSON: %s", data)
	}
	for decoder := json.NewDecoder(strings.NewReader(string(data))); ; {
		token, err := decoder.Token()
		if err != nil {
			return all
		}
		all = append(all, token)
	}
}

func TestRandomQueriesGetTheAnswerAndTheCostThatGqlgenGives(t *testing.T) {
	contexts, both := callers(t), newPair()
	q := querier{Rand: rbactest.NewRand(1), schema: graph.NewSchema(graph.Config{}).Schema()}
	answered, refused := map[string]int{}, 0
	for range 600 {
		query, variables := q.query()
		for _, caller := range slices.Sorted(maps.Keys(contexts)) {
			if both.compare(contexts[caller], t, query, variables) {
				refused++
			} else if both.answered {
				answered[caller]++
				for field := range q.fields {
					answered[field]++
				}
			}
		}
	}
	wanted := slices.Collect(maps.Keys(contexts))
	for typeName, fields := range fastpath.Fields() {
		for _, field := range fields {
			wanted = append(wanted, typeName+"."+field)
		}
	}
	for _, name := range wanted {
		if answered[name] < 10 {
			t.Errorf("the fast path answered only %d queries of %s", answered[name], name)
		}
	}
	if refused < 500 {
		t.Errorf("only %d queries were refused", refused)
	}
}

// everyValue reaches each value of the policy that is awkward to write, which random queries may miss.
const everyValue = `
query($no: Boolean! = false) {
	user(id: "ana") {
		here: access(scope: "here") { ...access }
		nowhere: access { ...access none: permissions(keys: []) { key } }
	}
	check(user: "ana", permission: "b") { ...decision }
	checks(questions: [{user: "ana", permission: "c", scope: "off"}, {user: "ana", permission: "c"}, {user: "x", permission: "c"}]) { ...decision }
	none: checks(questions: []) { allowed }
	skipped: check(user: "ana", permission: "b") { allowed @include(if: $no) }
	reach(user: "ana", permission: "c") { exceptions { scope extent } }
	matrix(roles: ["inner", "outer"], permissions: ["c", "a\"\\"]) { role permission direct inherited }
}
fragment access on Access {
	permissionKeys ownPermissionKeys
	menu { module name items { label path __typename } }
	permissions { key name module level dangerous status extent reason sources { ...source } }
	permissions { key again: key sources { alias: key } }
}
fragment decision on Decision { __typename allowed ... on Decision { reason } why: reason @skip(if: $no) sources { ...source } chain { ...source } }
fragment source on Source { kind key name via everyone own scope validFrom validUntil reason }`

func TestEveryValueIsWrittenAsGqlgenWritesIt(t *testing.T) {
	if both := newPair(); both.compare(callers(t)[apitest.Admin], t, everyValue, nil) || !both.answered {
		t.Error("the fast path did not answer")
	}
}

// The fields are read from the SDK's source, so that this fails when the SDK asks for one more.
func TestTheFirstQueryOfTheTypeScriptSDKTakesTheFastPath(t *testing.T) {
	source, err := os.ReadFile("../../../sdk/ts/src/access.ts")
	if err != nil {
		t.Fatal(err)
	}
	fields := regexp.MustCompile(`accessFields =\s*"(.*)"`).FindSubmatch(source)
	caller := regexp.MustCompile(`withTenant \? "(.*?)"`).FindSubmatch(source)
	if fields == nil || caller == nil {
		t.Fatal("the SDK builds its query in another way: bring this test up to date")
	}
	query := fmt.Sprintf("query($s0: String) { %s me { id s0: access(scope: $s0) { ...Fields } } } fragment Fields on Access { %s }", caller[1], fields[1])
	if both := newPair(); both.compare(callers(t)["ana"], t, query, map[string]any{"s0": nil}) || !both.answered {
		t.Errorf("the fast path did not answer %s", query)
	}
}

func operationOf(t *testing.T, schema *ast.Schema, query string) *graphql.OperationContext {
	t.Helper()
	doc, errs := gqlparser.LoadQueryWithRules(schema, query, nil)
	if errs != nil {
		t.Fatal(errs)
	}
	return &graphql.OperationContext{Doc: doc, Operation: doc.Operations[0]}
}

func TestOnlyQueriesOfListedFieldsAreCompiled(t *testing.T) {
	schema := graph.NewSchema(graph.Config{})
	for _, query := range []string{
		`{ me { id } roles { key } }`, `{ me { id assignments { scope } } }`, `{ __schema { description } }`, `mutation { __typename }`,
	} {
		if fastpath.Compiler(schema)(operationOf(t, schema.Schema(), query)) != nil {
			t.Errorf("%s was compiled", query)
		}
	}
}

// refusing is a meter that refuses only the field of this name.
type refusing string

func (name refusing) Field(f graphql.CollectedField, _ any) bool { return f.Name != string(name) }
func (name refusing) Element(f graphql.CollectedField) bool      { return f.Name != string(name) }

// Whoever changes the schema need not think of the fast path: what that does not know, it leaves to gqlgen.
func TestTheFastPathFollowsTheSchema(t *testing.T) {
	ana, schema := callers(t)["ana"], graph.NewSchema(graph.Config{})
	answers := func(ctx context.Context, level string, meter operation.Meter) bool {
		source := strings.Replace(graph.Source(), "  level: Int!\n  \"The keys of the user's roles", level+"\n  \"The keys of the user's roles", 1)
		compiled := fastpath.Compiler(schema)(operationOf(t, gqlparser.MustLoadSchema(&ast.Source{Input: source}), `{ me { access { level } } }`))
		if compiled == nil {
			return false
		}
		_, done := compiled(ctx, nil, meter, nil)
		return done
	}
	for level, want := range map[string]bool{
		`level: Int!`:                                                  true,
		`level(of: Int): Int!`:                                         true,
		`level: Int! @hasPermission(key: "d")`:                         true,
		`level(of: Int = 1): Int!`:                                     false,
		`level: Int! @operator`:                                        false,
		`level: Int! @hasPermission(key: "e")`:                         false,
		`level(scope: String = "here"): Int! @hasPermission(key: "e")`: false, // the field itself would ignore the scope
	} {
		if got := answers(ana, level, refusing("")); got != want {
			t.Errorf("%s: answered is %t", level, got)
		}
	}
	if answers(t.Context(), `level: Int!`, refusing("")) {
		t.Error("the fast path answered without a session")
	}
	if answers(ana, `level: Int!`, refusing("access")) {
		t.Error("the fast path wrote what the meter refused")
	}
}

func TestEveryCharacterIsWrittenRightInEveryPosition(t *testing.T) {
	for letter := range rune(0x180) {
		for position := range 20 {
			text, got := strings.Repeat("a", position)+string(letter)+strings.Repeat("é", 10), ""
			if err := json.Unmarshal(fastpath.AppendString(nil, text), &got); err != nil || got != text {
				t.Fatalf("%q came back as %q: %v", text, got, err)
			}
		}
	}
}

func FuzzAppendString(f *testing.F) {
	for _, seed := range []string{"", "plain", `"\`, "\x00\n\x1f\x7f", "zoë 😀 \u2028 </script>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var got string
		if err := json.Unmarshal(fastpath.AppendString(nil, text), &got); err != nil || got != string([]rune(text)) {
			t.Errorf("%q came back as %q: %v", text, got, err)
		}
	})
}
