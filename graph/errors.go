package graph

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/grantbook/grantbook/internal/apperr"
)

// PresentError gives an error the form that callers see: a message that is safe to show, and
// extensions with one of the API's codes. Err of the result is the *apperr.Error that was shown,
// whose Cause is for the log.
func PresentError(ctx context.Context, err error) *gqlerror.Error {
	if err == nil {
		return nil
	}
	shown := *classify(err)
	out := &gqlerror.Error{Err: &shown, Message: shown.Message, Path: graphql.GetPath(ctx)}
	if located, ok := errors.AsType[*gqlerror.Error](err); ok {
		out.Locations = located.Locations
		// gqlgen extends the path into the argument or variable at fault. A client expects a path
		// in the response, and the input's name in "field".
		if len(located.Path) > len(out.Path) && shown.Code == apperr.Invalid && shown.Field == "" {
			shown.Field = lastName(located.Path)
		}
	}
	out.Extensions = extensions(&shown)
	return out
}

func classify(err error) *apperr.Error {
	if known, ok := errors.AsType[*apperr.Error](err); ok {
		return known
	}
	if request, ok := errors.AsType[*gqlerror.Error](err); ok {
		if errcode.GetErrorKind(gqlerror.List{request}) == errcode.KindProtocol || request.Rule != "" {
			return &apperr.Error{Code: apperr.Invalid, Message: request.Message}
		}
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return apperr.Ended(err)
	}
	return &apperr.Error{
		Code:    apperr.Internal,
		Message: "Something went wrong in the server. Try again; if it goes on, the operator will find the cause in the server's log.",
		Cause:   err,
	}
}

// extensions takes the error's tagged fields, so that a new one needs no change here.
func extensions(e *apperr.Error) map[string]any {
	var fields map[string]any
	if encoded, err := json.Marshal(e); err != nil || json.Unmarshal(encoded, &fields) != nil {
		return map[string]any{"code": string(e.Code)}
	}
	delete(fields, "message")
	return fields
}

func lastName(path ast.Path) string {
	for i := len(path) - 1; i >= 0; i-- {
		if name, ok := path[i].(ast.PathName); ok {
			return string(name)
		}
	}
	return ""
}
