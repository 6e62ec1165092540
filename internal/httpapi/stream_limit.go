package httpapi

import (
	"sync"

	"github.com/grantbook/grantbook/internal/httpapi/httpstatus"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/service"
)

// A streamLimit bounds the subscriptions, or the websockets, that each person and each tenant has open.
type streamLimit struct {
	what                 string
	perPerson, perTenant int

	mu   sync.Mutex
	open map[rateKey]int
}

func newStreamLimit(what string, config Config) *streamLimit {
	return &streamLimit{what: what, perPerson: config.PersonStreams, perTenant: config.TenantStreams, open: map[rateKey]int{}}
}

// admit counts a stream until release is called. The operator and each backend token count as one person
// of the tenant that they name.
func (l *streamLimit) admit(session *service.Session) (release func(), err error) {
	tenant := rateKey{tenant: session.TenantSlug()}
	person := rateKey{tenant: tenant.tenant, user: string(session.Caller().Kind) + " " + session.Caller().Subject}
	if user := session.Caller().User; user != "" {
		person.user = user // with all their API tokens
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.open[person] >= l.perPerson:
		return nil, operation.Exceeded(httpstatus.PersonStreams, "You already have %d %s open. Close one first.", l.perPerson, l.what)
	case l.open[tenant] >= l.perTenant:
		return nil, operation.Exceeded(httpstatus.TenantStreams, "This tenant already has %d %s open. Try again later.", l.perTenant, l.what)
	}
	l.open[person]++
	l.open[tenant]++
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, who := range []rateKey{person, tenant} {
			if l.open[who]--; l.open[who] == 0 {
				delete(l.open, who)
			}
		}
	}, nil
}
