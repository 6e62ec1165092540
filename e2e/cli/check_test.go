package cli

import (
	"testing"

	"github.com/grantbook/grantbook/internal/testkit/clitest"
)

func TestCheckExplains(t *testing.T) {
	s := shopSite(t)
	const want = `Allowed (IMPLIED): the user has a permission that implies it.

  007
  → has the role senior, at store:north, until 2090-01-01T00:00:00Z
  → which includes clerk
  → which holds order.edit
  → which implies order.read
`
	if got := s.Run(ok, "check", "007", "order.read", "--scope", "store:north").Stdout; got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
	s.Run(no, "check", "007", "order.read").Says("NOT_GRANTED")
	s.Run(no, "check", "007", "order.refund", "--scope", "store:north").Says("DENIED", `has a DENY of order.refund ("On probation")`)
	s.Run(ok, "check", "boss", "order.refund").Says("has the role grantbook.admin", "which holds everything")
	s.Run(no, "check", "ana", "order.raed").Says("Did you mean order.read?")
	s.Run(no, "check", "ana", "order.edit", "--at", "2001-01-01T00:00:00Z").Says("UNKNOWN_USER")
	s.Run(usage, "check", "ana", "order.edit", "--at", "2001-01-01").Says("with a zone")

	ana := s.as("ana")
	ana.Run(refused, "check", "boss", "order.read").Says("grantbook.decisions.read")
	ana.Run(no, "check", "ana", "order.raed").Omits("Did you mean")
	var answer struct {
		Allowed bool
		Reason  string
		Chain   []struct{ Key string }
	}
	ana.Run(ok, "check", "ana", "order.edit", "--json").Decode(&answer)
	if !answer.Allowed || answer.Reason != "ROLE" || len(answer.Chain) != 1 || answer.Chain[0].Key != "clerk" {
		t.Errorf("got %+v", answer)
	}
}

func TestACommandWaitsOutTheRateLimit(t *testing.T) {
	t.Parallel()
	s := serve(clitest.NewShell(t), "--rate-limit=1").tenant("shop", "blank")
	s.Run(ok, "apply", s.Write("shop.yaml", shop), "--yes")
	boss := s.as("boss")
	for range 4 { // twice the burst
		boss.Run(ok, "check", "ana", "order.read").Says("Allowed")
	}
}
