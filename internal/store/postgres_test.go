package store

import (
	"fmt"
	"testing"

	"github.com/lib/pq"

	"github.com/grantbook/grantbook/internal/dbtest"
)

func TestSeveralHostsAreReadInEitherSpelling(t *testing.T) {
	for address, want := range map[string]string{
		"postgres://me:p%40ss,1@a:1/db":                    "p@ss,1 db a:1",
		"postgres://me:pw@a:1,b:2/db?sslmode=disable":      "pw db a:1 b:2",
		"postgres://me:pw@[::1]:1,b,[::2]/db":              "pw db ::1:1 b:5432 ::2:5432",
		"postgres://me:pw@a,b/db?port=1,2&sslmode=disable": "pw db a:1 b:2",
	} {
		config, err := pq.NewConfig(withPortList(address))
		if err != nil {
			t.Fatal(address, err)
		}
		got := config.Password + " " + config.Database
		for _, h := range newCluster(config).hosts {
			got += fmt.Sprintf(" %s:%d", h.config.Host, h.config.Port)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", address, got, want)
		}
	}
}

func TestEveryWriteLimitsItsLocksAndLeavesNoSettingBehind(t *testing.T) {
	s, err := Open(t.Context(), dbtest.Postgres(t))
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var got string
	show := func(r *Reader) error {
		_, err := r.one(t.Context(), `SELECT concat_ws(' ', current_setting('idle_in_transaction_session_timeout'),
			current_setting('lock_timeout'), current_setting('tcp_keepalives_idle') = '15')`, nil, &got)
		return err
	}
	if err := s.transact(t.Context(), show); err != nil || got != "45s 55s t" {
		t.Errorf("in a write: %q, %v", got, err)
	}
	if err := s.Read(t.Context(), show); err != nil || got != "0 0 f" {
		t.Errorf("after it: %q, %v", got, err)
	}
}
