package main

import (
	"context"
	"errors"
	"time"

	"github.com/grantbook/grantbook/internal/formats/sheet"
)

const tenfoldRounds = 9

// tenfoldImports make a file that takes about as long as so many users do.
var tenfoldImports = []struct {
	name string
	file func(users int) inputFile
}{
	{"a YAML policy", yamlSample},
	{"a JSON policy", jsonSample},
	{"users in CSV", usersSample("id,name,roles,scope,until\n", "%s,%s,%s,%s,2099-01-31")},
	{"users in JSON", usersSample("", `{"id": %q, "name": %q, "roles": [%q], "scope": %q}`)},
	{"users in Markdown", usersSample("| id | name | roles | scope |\n|-|-|-|-|\n", "| `%s` | %s | %s | %s |")},
	{"a matrix in CSV", func(users int) inputFile { return matrixSample(sheet.CSV, users/4, 10) }},
	{"a matrix in xlsx", func(users int) inputFile { return matrixSample(sheet.XLSX, users/4, 10) }},
	{"a Casbin policy", casbinSample},
}

var tenfoldExports = []struct {
	name, field string
	// tenant ends the slugs of the tenants to export.
	tenant string
	// stored marks a report that reads the database.
	stored bool
}{
	{"the policy's export", `exportPolicy`, "", false},
	{"the matrix's export in CSV", `exportMatrix(format: CSV)`, "-matrix", false},
	{"the matrix's export in xlsx", `exportMatrix(format: XLSX)`, "-matrix", false},
	{"the access report in CSV", `exportAccessReport(format: CSV)`, "", false},
	{"the access report in xlsx", `exportAccessReport(format: XLSX)`, "", false},
	{"the audit log in CSV", `exportAuditLog(format: CSV)`, "", true},
	{"the audit log in xlsx", `exportAuditLog(format: XLSX)`, "", true},
}

// measureTenfold compares each format and report at two sizes. Without all, it takes only those that read the database.
func (r *run) measureTenfold(ctx context.Context, in *installation, users int, all bool) error {
	server, err := in.serve(ctx)
	if err != nil {
		return err
	}
	defer server.stop()
	sizes, slugs := [2]int{users / 10, users}, [2]string{"small", "large"}
	if all {
		if err := r.measureTenfoldImports(ctx, server, sizes); err != nil {
			return err
		}
	}
	for i, slug := range slugs {
		matrix := matrixSample(sheet.CSV, sizes[i]/4, 10)
		if err := errors.Join(server.sendToNew(ctx, slug, yamlSample(sizes[i]), false), server.sendToNew(ctx, slug+"-matrix", matrix, false)); err != nil {
			return err
		}
	}
	for _, c := range tenfoldExports {
		if !all && !c.stored {
			continue
		}
		if err := r.compareSizes(ctx, server, c.name, func(i int) error { return server.export(ctx, slugs[i]+c.tenant, c.field) }); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) measureTenfoldImports(ctx context.Context, server *process, sizes [2]int) error {
	if err := server.sendToNew(ctx, "catalog", inputFile{"", sampleCatalog(), "SCOPE", sampleScopes}, false); err != nil {
		return err
	}
	for _, c := range tenfoldImports {
		files := [2]inputFile{c.file(sizes[0]), c.file(sizes[1])}
		requests := [2][]byte{files[0].request(true), files[1].request(true)}
		if err := r.compareSizes(ctx, server, c.name, func(i int) error { return server.send(ctx, "catalog", requests[i], files[i]) }); err != nil {
			return err
		}
	}
	return nil
}

// compareSizes has do(0), the small size, and do(1) take turns. The small one runs ten times in each, so that both
// meet the collector and the scheduler alike. Memory is what the server allocates, which has no fixed part to hide behind.
func (r *run) compareSizes(ctx context.Context, server *process, name string, do func(size int) error) error {
	const allocated = "go_memstats_alloc_bytes_total"
	var times, memories []float64
	var took [2]time.Duration
	for range min(r.rounds, tenfoldRounds) {
		var memory [2]float64
		for size, runs := range [2]int{10, 1} {
			before, err := server.metric(ctx, allocated)
			began := time.Now()
			for ; err == nil && runs > 0; runs-- {
				err = do(size)
			}
			if took[size] = time.Since(began); err == nil {
				memory[size], err = server.metric(ctx, allocated)
			}
			if memory[size] -= before; err != nil {
				return err
			}
		}
		times, memories = append(times, 10*took[1].Seconds()/took[0].Seconds()), append(memories, 10*memory[1]/memory[0])
	}
	r.report.target("10× "+name, "at most 12×", median(times) <= 12 && median(memories) <= 12,
		"%.1f× the time, %.1f× the memory; the larger takes %.0f ms", median(times), median(memories), millis(took[1]))
	return nil
}
