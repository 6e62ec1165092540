package operation

import (
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"
)

// price is what a field costs. The unit is one plain field of one object.
type price struct {
	// work is for resolving it once.
	work float64
	// length is assumed of a list before it is known. The meter charges the real one.
	length float64
	// paged marks a field with `first`, and page the list in its connection that has that length.
	paged, page bool
	// firstIsPaid marks a list whose first element is charged with the field above it.
	firstIsPaid bool
	// incremental marks a list whose resolver charges for it as it grows.
	incremental bool
}

type prices map[*ast.FieldDefinition]price

const (
	// decisionWork is for one question, or one user's whole access.
	decisionWork = 250
	// questionWork is for one of the questions in a `checks`.
	questionWork = 50
	// searchWork is for going through a catalog or a page of the database.
	searchWork = 2000
	// mutationWork is for one transaction.
	mutationWork = 4000
	// wholeTenantWork is for reading or writing all of a tenant.
	wholeTenantWork = 200_000
)

// priceList has the fields that differ from what priceSchema works out from their type.
var priceList = map[string]price{
	"Query.check":  {work: decisionWork},
	"Query.reach":  {work: decisionWork},
	"Query.caller": {work: decisionWork},
	"User.access":  {work: decisionWork},

	"Query.permissions":       {work: searchWork, length: 200},
	"Query.permissionOutline": {work: searchWork, length: 20},
	"Query.modules":           {length: 20},
	"Query.roles":             {work: searchWork, length: 10},
	"Query.assignableRoles":   {work: searchWork, length: 10},
	"Query.matrix":            {work: 5 * searchWork, length: 500},

	"Access.permissions": {length: 50},

	"Decision.chain":           {firstIsPaid: true},
	"MenuSection.items":        {firstIsPaid: true},
	"Decision.sources":         {incremental: true},
	"PermissionAccess.sources": {incremental: true},
	"Holding.sources":          {incremental: true},

	"Query.holders":                  {work: searchWork},
	"Query.users":                    {work: searchWork},
	"Query.staff":                    {work: searchWork},
	"Query.findUsers":                {work: searchWork, length: 20},
	"Query.departments":              {work: searchWork},
	"Query.offices":                  {work: searchWork},
	"Query.separationBreaches":       {work: 10 * searchWork},
	"SeparationRulePayload.breaches": {work: 10 * searchWork},
	"AccessReview.dangerous":         {work: 10 * searchWork},
	"AccessReview.expiring":          {work: searchWork},
	"AccessReview.idleOverrides":     {work: 10 * searchWork},
	"AccessReview.unusedRoles":       {work: searchWork},
	"Role.members":                   {work: decisionWork},
	"Change.impact":                  {work: 10 * searchWork},

	"Query.auditActions":  {length: 40},
	"Query.scopes":        {work: searchWork},
	"Query.auditLog":      {work: 5 * searchWork},
	"Query.refusals":      {work: 5 * searchWork},
	"Query.apiTokens":     {work: 5 * searchWork},
	"Query.backendTokens": {work: 5 * searchWork},
	"Query.tenants":       {work: 5 * searchWork},
	"Query.tenant":        {work: searchWork},

	"Query.exportPolicy":       {work: wholeTenantWork},
	"Query.exportMatrix":       {work: wholeTenantWork},
	"Query.exportAccessReport": {work: wholeTenantWork},
	"Query.exportAuditLog":     {work: wholeTenantWork},
	"Mutation.applyPolicy":     {work: wholeTenantWork},
	"Mutation.importFile":      {work: wholeTenantWork},
	"Mutation.resetToDefaults": {work: 5 * mutationWork},
	"Mutation.rolloutTemplate": {work: 5 * mutationWork},

	"__Schema.types":       {length: 150},
	"__Schema.directives":  {length: 8},
	"__Type.fields":        {length: 5},
	"__Type.interfaces":    {length: 1},
	"__Type.possibleTypes": {length: 1},
	"__Field.args":         {length: 1},
}

func priceSchema(schema *ast.Schema) prices {
	all := prices{}
	for _, owner := range schema.Types {
		if owner.Kind != ast.Object {
			continue
		}
		for _, f := range owner.Fields {
			p := priceList[owner.Name+"."+f.Name]
			if p.work == 0 && owner == schema.Mutation {
				p.work = mutationWork
			}
			if p.length == 0 && f.Type.Elem != nil {
				p.length = 2
			}
			p.paged = f.Arguments.ForName("first") != nil
			p.page = f.Type.Elem != nil && owner.Fields.ForName("pageInfo") != nil
			if p != (price{}) {
				all[f] = p
			}
		}
	}
	return all
}

// estimate prices an operation before it runs. It needs no bound of its own: measure has already
// walked the same tree within the limit.
func (e *Executor) estimate(op *ast.OperationDefinition, variables map[string]any) (cost float64, usesVariables bool) {
	est := estimator{Executor: e, variables: variables}
	cost = est.selections(op.SelectionSet, 0)
	return cost, est.usesVariables
}

type estimator struct {
	*Executor
	variables     map[string]any
	usesVariables bool
}

func (e *estimator) selections(set ast.SelectionSet, pageSize float64) (cost float64) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			cost += e.field(s, pageSize)
		case *ast.InlineFragment:
			cost += e.selections(s.SelectionSet, pageSize)
		case *ast.FragmentSpread:
			cost += e.selections(s.Definition.SelectionSet, pageSize)
		}
	}
	return cost
}

func (e *estimator) field(f *ast.Field, pageSize float64) float64 {
	p := e.prices[f.Definition]
	work, length := max(p.work, 1)+float64(nameCost(f)), max(p.length, 1)
	switch questions := f.Arguments.ForName("questions"); {
	case p.paged:
		pageSize = float64(min(max(e.first(f), 0), int64(e.limits.PageSize)))
	case p.page:
		length = pageSize
	case questions != nil:
		length = float64(min(e.count(questions.Value), e.limits.Questions))
		work += length * questionWork
	}
	return work + length*e.selections(f.SelectionSet, pageSize)
}

// first returns the page size that a field asks for.
func (e *estimator) first(f *ast.Field) int64 {
	value := f.Definition.Arguments.ForName("first").DefaultValue
	if given := f.Arguments.ForName("first"); given != nil {
		switch given.Value.Kind {
		case ast.IntValue:
			value = given.Value
		case ast.Variable:
			e.usesVariables = true
			if n, ok := e.variables[given.Value.Raw].(int64); ok {
				return n
			}
		default:
		}
	}
	if value != nil {
		if n, err := strconv.ParseInt(value.Raw, 10, 64); err == nil {
			return n
		}
	}
	return int64(e.limits.PageSize)
}

// count returns the length of a list argument.
func (e *estimator) count(value *ast.Value) int {
	if value.Kind != ast.Variable {
		return len(value.Children)
	}
	e.usesVariables = true
	list, _ := e.variables[value.Raw].([]any)
	return max(len(list), 1)
}
