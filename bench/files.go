package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/grantbook/grantbook/internal/formats/sheet"
)

// measureFiles applies, imports and exports large files. Each peak of memory is that of a server that has done nothing else.
func (r *run) measureFiles(ctx context.Context, base *installation) error {
	in, err := r.install(ctx, base.kind, size{})
	if err != nil {
		return err
	}
	defer in.remove()
	users := 10 * r.base.tenants * r.base.users
	policy := yamlSample(users)
	imported := policy
	imported.kind = "POLICY"
	// What neither writes nor reads much of the database is measured on the last one only.
	all := in.kind == r.databases[len(r.databases)-1]
	for _, file := range []inputFile{policy, imported} {
		if err = r.measureApplying(ctx, in, file, users); err == nil && all {
			err = r.measureDryRuns(ctx, in, file)
		}
		if err != nil {
			return err
		}
	}
	if all {
		if err := r.measureWorkbooks(ctx, in, users); err != nil {
			return err
		}
	}
	return r.measureTenfold(ctx, in, users/5, all)
}

// peakOf starts a server, and returns how long do takes there, and the most memory that the server has had by then.
func (in *installation) peakOf(ctx context.Context, do func(*process) error) (took time.Duration, mib float64, err error) {
	server, err := in.serve(ctx)
	if err != nil {
		return 0, 0, err
	}
	defer server.stop()
	began := time.Now()
	if err := do(server); err != nil {
		return 0, 0, err
	}
	took = time.Since(began)
	mib, err = server.peakMiB(ctx)
	return took, mib, err
}

func (r *run) measureDryRuns(ctx context.Context, in *installation, file inputFile) error {
	field, _, _ := file.mutation()
	// Of three tenants, since one tenant's files would run one at a time.
	took, mib, err := in.peakOf(ctx, func(server *process) error {
		var all errgroup.Group
		for i := range 3 {
			all.Go(func() error { return server.sendToNew(ctx, fmt.Sprintf("dry%s-%d", suffix(file), i), file, true) })
		}
		return all.Wait()
	})
	if err != nil {
		return err
	}
	r.report.target(field+", 3 dry runs at once", "under 1 GiB", mib < 1024, "%.0f MiB, %.1f s", mib, took.Seconds())
	return nil
}

func (r *run) measureApplying(ctx context.Context, in *installation, file inputFile, users int) error {
	field, _, _ := file.mutation()
	took, mib, err := in.peakOf(ctx, func(server *process) error { return server.sendToNew(ctx, "applied"+suffix(file), file, true, false) })
	if err != nil {
		return err
	}
	r.report.target(fmt.Sprintf("%s, %d users", field, users), "under 500 MiB", mib < 500,
		"%.0f MiB, %.1f s to plan and apply %.1f MiB", mib, took.Seconds(), float64(len(file.content))/(1<<20))
	return nil
}

func suffix(file inputFile) string {
	if file.kind == "" {
		return ""
	}
	return "-import"
}

func (r *run) measureWorkbooks(ctx context.Context, in *installation, users int) error {
	const columns = 100
	matrix := matrixSample(sheet.XLSX, users/20, columns)
	took, mib, err := in.peakOf(ctx, func(server *process) error { return server.sendToNew(ctx, "matrix", matrix, true) })
	if err != nil {
		return err
	}
	r.report.figure("a dry run of an xlsx matrix", "%.0f MiB, %.1f s for %d marks", mib, took.Seconds(), matrix.entries)

	took, mib, err = in.peakOf(ctx, func(server *process) error {
		return server.export(ctx, "applied", `exportAccessReport(format: XLSX)`)
	})
	if err != nil {
		return err
	}
	r.report.figure("an xlsx access report", "%.0f MiB, %.1f s for %d rows, with loading the tenant", mib, took.Seconds(), 4*users)
	return nil
}

// sendToNew makes a tenant, and sends it a file once for each of dryRuns.
func (p *process) sendToNew(ctx context.Context, slug string, file inputFile, dryRuns ...bool) error {
	err := p.createTenant(ctx, slug)
	for _, dryRun := range dryRuns {
		if err == nil {
			err = p.send(ctx, slug, file.request(dryRun), file)
		}
	}
	return err
}

// request asks for what the command line does: with a dry run, the warnings and the impact.
func (s inputFile) request(dryRun bool) []byte {
	field, inputType, input := s.mutation()
	return encode(fmt.Sprintf(`mutation($input: %s!, $dryRun: Boolean!) { result: %s(input: $input, dryRun: $dryRun) {
		warnings @include(if: $dryRun)
		change { summary { kind added } impact @include(if: $dryRun) { userCount users(first: 20) { nodes { user gained lost } } } } } }`, inputType, field),
		map[string]any{"input": input, "dryRun": dryRun})
}

// send fails unless the file adds what it should.
func (p *process) send(ctx context.Context, slug string, request []byte, file inputFile) error {
	var body bytes.Buffer
	if err := p.post(ctx, (&tenant{slug: slug}).admin(), request, &body); err != nil {
		return err
	}
	type count struct {
		Kind  string
		Added int
	}
	var answer struct {
		Errors []any
		Data   struct {
			Result struct{ Change struct{ Summary []count } }
		}
	}
	if json.Unmarshal(body.Bytes(), &answer) != nil || answer.Errors != nil || !slices.Contains(answer.Data.Result.Change.Summary, count{file.entryKind, file.entries}) {
		return fmt.Errorf("a wrong answer to a file with %d of %s: %.500s", file.entries, file.entryKind, body.Bytes())
	}
	return nil
}

func (p *process) export(ctx context.Context, slug, field string) error {
	var body bytes.Buffer
	err := p.post(ctx, (&tenant{slug: slug}).admin(), encode("{ file: "+field+" }", nil), &body)
	if err == nil && !bytes.HasPrefix(body.Bytes(), []byte(`{"data":{"file":"`)) {
		return fmt.Errorf("%s: %.500s", field, body.Bytes())
	}
	return err
}
