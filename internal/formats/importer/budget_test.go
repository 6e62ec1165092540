package importer

import (
	"context"
	"fmt"
	"runtime/metrics"
	"testing"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/work"
)

// A client leaves when the budget has looked at it so many times. It notes the most memory that was allocated
// between two looks, which stands in for the time: nothing here works for long without allocating.
type client struct {
	context.Context
	leave           context.CancelFunc
	looks, leavesAt int
	allocated, most uint64
}

func (c *client) Err() error {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	if metrics.Read(sample); c.allocated > 0 {
		c.most = max(c.most, sample[0].Value.Uint64()-c.allocated)
	}
	if c.allocated, c.looks = sample[0].Value.Uint64(), c.looks+1; c.looks == c.leavesAt {
		c.leave()
	}
	return c.Context.Err()
}

func (c *client) run(t *testing.T, do func(*work.Budget) error) (err error) {
	c.Context, c.leave = context.WithCancel(t.Context())
	defer c.leave()
	_ = c.Err()
	defer func() { _ = c.Err() }()
	defer work.Catch(&err)
	return do(work.NewBudget(c, nil, 0))
}

// wantMetered checks that work spends as it goes, and stops wherever the client leaves.
func wantMetered(t *testing.T, code apperr.Code, mostBetweenLooks uint64, do func(*work.Budget) error) {
	t.Helper()
	const leastLooks = 20
	stays := &client{}
	if err := stays.run(t, do); (err == nil) != (code == "") || err != nil && apperr.CodeOf(err) != code {
		t.Fatalf("%.300v", err)
	}
	if stays.most > allocationFactor*mostBetweenLooks || stays.looks < leastLooks {
		t.Errorf("the budget was looked at %d times, with up to %d bytes allocated in between", stays.looks, stays.most)
	}
	for _, at := range []int{2, stays.looks / 8, stays.looks / 2, stays.looks * 7 / 8} {
		leaves := &client{leavesAt: at}
		if err := leaves.run(t, do); apperr.CodeOf(err) != apperr.Unavailable || leaves.looks > at+2 { // to word the error, and at the end
			t.Errorf("the client left at look %d, and the work ended at %d with %.300v", at, leaves.looks, err)
		}
	}
}

const manyRows = 4000

func many(header, pattern, footer string) []byte {
	return append(lines(header, manyRows, func(i int) string { return fmt.Sprintf(pattern, i) }), footer...)
}

func TestReadingAFileSpendsAndStops(t *testing.T) {
	before := tenant(t, office)
	workbook, err := sheet.Write(nil, sheet.XLSX, "Roles", func(yield func([]string) bool) {
		yield([]string{"permission", "a", "b"})
		for i := range manyRows {
			yield([]string{fmt.Sprint("p.", i), "x", "own"})
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	const yamlUser, jsonUser = "  - {id: u%d, roles: [clerk, {role: lead}]}", `{"id": "u%d", "roles": ["clerk"]},`
	for name, c := range map[string]struct {
		kind Kind
		file []byte
		code apperr.Code
	}{
		"YAML":               {Policy, many("users:", yamlUser, ""), ""},
		"YAML in brackets":   {Policy, many("users: [", jsonUser, "]"), ""},
		"broken YAML":        {Policy, many("users:", yamlUser, "\n]"), apperr.Invalid},
		"unknown fields":     {Policy, many("users:", "  - {id: u%d, rolls: []}", ""), apperr.Invalid},
		"failing tests":      {Policy, many("tests:", "  - {user: u%d, can: [nothing]}", ""), apperr.Invalid},
		"JSON":               {Policy, many(`{"users": [`, jsonUser, `{"id": "last"}]}`), ""},
		"broken JSON":        {Policy, many(`{"users": [`, jsonUser, "}"), apperr.Invalid},
		"users in CSV":       {Users, many("id,roles,until,notes", "u%d,clerk;lead,2031-01-31,remark %[1]d", ""), ""},
		"unknown roles":      {Users, many("id,roles", "u%d,role %[1]d", ""), apperr.Invalid},
		"users in JSON":      {Users, many("[", jsonUser, `{"id": "last"}]`), ""},
		"users in Markdown":  {Users, many("| id | roles |\n|-|-|", "| `u%d` | **clerk** |", ""), ""},
		"a page of prose":    {Matrix, many("| key | a |\n|-|-|\n| p | x |\n", "Line *%d* of the page.", ""), ""},
		"a matrix in CSV":    {Matrix, many("permission,a,b", "p.%d,x,own", ""), ""},
		"a matrix in xlsx":   {Matrix, workbook.Bytes(), ""},
		"a Casbin policy":    {Casbin, many("", "p, team, data%d, read\ng, u%[1]d, team", ""), ""},
		"Casbin's wildcards": {Casbin, many("", "p, u%d, data/*, read", ""), apperr.Invalid},
	} {
		t.Run(name, func(t *testing.T) {
			wantMetered(t, c.code, 4<<20, func(budget *work.Budget) error {
				file, err := Read(c.kind, c.file, Options{Budget: budget})
				if err != nil {
					return err
				}
				d := before.WithBudget(budget).Edit()
				if err := file.Apply(d); err != nil {
					return err
				}
				after := d.Trusted()
				if err := file.Test(after, now); err != nil {
					return err
				}
				file.reviewNotes(after)
				return nil
			})
		})
	}
}

func TestWritingAFileSpendsAndStops(t *testing.T) {
	const emptyWorkbook = 8 << 20 // bytes, mostly its compressors
	state := tenant(t, string(many("roles: [{key: root, admin: true}]\npermissions:", "  - {key: p%d, description: What one may do with it}", "")))
	for _, format := range []string{sheet.CSV, sheet.XLSX} {
		wantMetered(t, "", emptyWorkbook, func(budget *work.Budget) error {
			_, err := ExportMatrix(state.WithBudget(budget), format)
			return err
		})
	}
	wantMetered(t, "", emptyWorkbook, func(budget *work.Budget) error {
		policy.Export(state.WithBudget(budget))
		return nil
	})
}
