package service

import (
	"context"
	"encoding/base64"
	"errors"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/importer"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// ApplyPolicyInput is a policy file to apply.
type ApplyPolicyInput struct {
	Policy string
	Prune  *bool
}

// ApplyPolicy sets each entry that a file names to what it says.
func (s *Session) ApplyPolicy(ctx context.Context, in ApplyPolicyInput, opts Options) (*Result, error) {
	result, _, err := s.ApplyPolicyFile(ctx, in, opts)
	return result, err
}

// ApplyPolicyFile is ApplyPolicy for a caller who wants the file's warnings.
func (s *Session) ApplyPolicyFile(ctx context.Context, in ApplyPolicyInput, opts Options) (*Result, *importer.Import, error) {
	return s.writeFile(ctx, opts, "applyPolicy", s.slug, "policy", func() (*importer.Import, error) {
		return importer.Read(importer.Policy, work.Bytes(in.Policy), importer.Options{Prune: value(in.Prune), Unreadable: s.unreadableKinds(), Budget: s.budget})
	})
}

// writeFile reads a file and applies it. A large file is read before the lock is taken, but only
// for someone who may apply it. field is the input field that holds the file.
func (s *Session) writeFile(ctx context.Context, opts Options, action, target, field string,
	read func() (*importer.Import, error),
) (result *Result, file *importer.Import, err error) {
	in := intent{action: action, target: target, long: true}
	if err := s.precheck(ctx, opts, in); err != nil {
		return nil, nil, err
	}
	defer s.budget.Long()()
	if file, err = read(); err == nil {
		in.file, in.edit = file, func(e *editing) error { return file.Apply(e.Draft) }
		result, err = s.write(ctx, opts, in)
	}
	if fault, ok := errors.AsType[*apperr.Error](err); ok && fault.Code == apperr.Invalid && fault.Field == "" {
		fault.Field = field
	}
	return result, file, err
}

// unreadableKinds lists the kinds of entry that the caller may not list, and so must not learn from a note.
func (s *Session) unreadableKinds() (kinds []rbac.Kind) {
	for kind := range readers {
		if !s.readsAll(s.current.Load(), kind) {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// ImportInput is a file to import, with what settles how to read it.
type ImportInput struct {
	Kind        importer.Kind
	Content     string // base64
	Timezone    *string
	DateOrder   *string
	Sheet       *string
	Domain      *string
	Prune       *bool
	Model       *string // base64
	IDColumn    *string
	SkipColumns []string
}

// ImportFile applies a spreadsheet, a Casbin policy or a policy file. The file's notes say how it was read.
func (s *Session) ImportFile(ctx context.Context, in ImportInput, opts Options) (*Result, *importer.Import, error) {
	return s.writeFile(ctx, opts, "importFile", string(in.Kind), "content", func() (*importer.Import, error) {
		data, dataErr := fromBase64(s.budget, "content", in.Content)
		model, modelErr := fromBase64(s.budget, "model", value(in.Model))
		if err := firstOf(dataErr, modelErr); err != nil {
			return nil, err
		}
		if in.Model == nil {
			model = nil
		}
		return importer.Read(in.Kind, data, importer.Options{
			Timezone: value(in.Timezone), DateOrder: value(in.DateOrder), Sheet: value(in.Sheet), Domain: value(in.Domain), Prune: value(in.Prune),
			Model: model, IDColumn: value(in.IDColumn), SkipColumns: in.SkipColumns, Unreadable: s.unreadableKinds(), Budget: s.budget,
		})
	})
}

func fromBase64(budget *work.Budget, field, text string) ([]byte, error) {
	budget.Spend(len(text) / 4)
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return nil, apperr.Invalidf(field, "The %s is not base64 (%v). Encode the file's bytes in standard base64.", field, err)
	}
	return data, nil
}

// ExportPolicy returns the whole tenant as a policy file.
func (s *Session) ExportPolicy() (string, error) {
	snap, err := s.Snapshot()
	if err != nil {
		return "", err
	}
	defer s.budget.Long()()
	return work.Text(policy.Export(snap.State)), nil
}

// ExportMatrix returns the matrix as a CSV or XLSX file, in base64.
func (s *Session) ExportMatrix(format string) (string, error) {
	snap, err := s.Snapshot()
	if err != nil {
		return "", err
	}
	defer s.budget.Long()()
	file, err := importer.ExportMatrix(snap.State, format)
	if err != nil {
		return "", err
	}
	return file.Base64(), nil
}
