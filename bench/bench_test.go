package main

import (
	"bytes"
	"context"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test's binary stand in for the benchmark's as the bare server.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "-bare" {
		if serveBare(context.Background(), os.Args[2]) != nil {
			os.Exit(1)
		}
	}
	m.Run()
}

// The figures of so short a run mean nothing, and are not looked at.
func TestEveryPartRuns(t *testing.T) {
	var out strings.Builder
	r := &run{
		parts: []string{"decision"}, databases: []string{"sqlite"}, report: &report{out: &out},
		base: size{tenants: 4, users: 10}, rounds: 1, round: 20 * time.Millisecond, subscribers: 8, queries: queries, cases: heavyCases,
	}
	for _, part := range parts {
		r.parts = append(r.parts, part.name)
	}
	if err := r.all(t.Context()); err != nil {
		t.Fatal(err)
	}
	if targets := r.report.met + r.report.missed; targets != 20+3*len(heavyCases)+len(tenfoldImports)+len(tenfoldExports) {
		t.Errorf("%d targets were measured:\n%s", targets, out.String())
	}
}

func TestTwoBinariesAreComparedUnderWrk(t *testing.T) {
	needWrk(t)
	var out strings.Builder
	r := &run{
		parts: []string{"paired"}, databases: []string{"sqlite"}, report: &report{out: &out}, directory: t.TempDir(),
		base: size{tenants: 20, users: 100}, rounds: 1, round: time.Second, queries: []query{checkQuery}, wrk: true,
	}
	if err := r.build(t.Context()); err != nil {
		t.Fatal(err)
	}
	r.against = []string{r.binary}
	if err := r.all(t.Context()); err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`against grantbook .* \d+\.\d+×`).MatchString(out.String()) {
		t.Errorf("no ratio was printed:\n%s", out.String())
	}
}

func TestAnErrorUnderWrkFailsTheRun(t *testing.T) {
	needWrk(t)
	failing := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write([]byte(`{"errors":[{"message":"No."}],"data":{"check":null}}`))
	}))
	defer failing.Close()
	endpoint, _ := url.Parse(failing.URL)
	server := &process{endpoint: endpoint, client: failing.Client(), command: &exec.Cmd{Process: &os.Process{Pid: os.Getpid()}}}
	unchecked := query{body: anyCheck, ask: func(context.Context, *process, *user, *bytes.Buffer) error { return nil }}
	sender, err := (&run{directory: t.TempDir()}).underWrk(&load{query: unchecked, server: server, users: []*user{{authorization: operator}}})
	if err != nil {
		t.Fatal(err)
	}
	if err := sender.turn(t.Context(), lasting(time.Second)); err == nil || !strings.Contains(err.Error(), "failed under wrk") {
		t.Errorf("got %v", err)
	}
}

func needWrk(t *testing.T) {
	if _, err := exec.LookPath("wrk"); err != nil {
		t.Skip("wrk is not installed; scripts/system-packages.sh installs it")
	}
}

func TestAWrongAnswerFailsTheRun(t *testing.T) {
	wrong := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(bareReply) }))
	defer wrong.Close()
	endpoint, _ := url.Parse(wrong.URL)
	server, u := &process{endpoint: endpoint, client: wrong.Client()}, generate(size{1, 1})[0].users[0]
	for name, err := range map[string]error{
		"a yes that should be no": askAbout(t.Context(), server, u, u.denies[0], new(bytes.Buffer)),
		"no keys":                 askKeys(t.Context(), server, u, new(bytes.Buffer)),
		"no access":               askMyAccess(t.Context(), server, u, new(bytes.Buffer)),
		"no details":              askDetails(t.Context(), server, u, new(bytes.Buffer)),
	} {
		if err == nil || !strings.Contains(err.Error(), "a wrong answer") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAHeavyCaseMayOnlyBeAnsweredOrLimited(t *testing.T) {
	for answer, want := range map[string]string{
		`{"data":{"change":{"changed":true}}}`:                                               answered,
		`{"errors":[{"extensions":{"code":"LIMIT","limit":"max-work"}}],"data":null}`:        "max-work",
		`{"data":{"change":{"changed":false}}}`:                                              "",
		`{"errors":[{"extensions":{"code":"INTERNAL"}}],"data":{"change":{"changed":true}}}`: "",
	} {
		if got, err := outcomeOf([]byte(answer), changed); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q and %v, want %q", answer, got, err, want)
		}
	}
}
