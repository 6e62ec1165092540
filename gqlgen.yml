# Run `go generate ./graph` after changing this file, schema.graphqls, or a type that is bound here.
schema: [schema.graphqls]

exec:
  filename: graph/generated/generated.go
  package: generated
  # With this and graph/genexec, a request's resolvers run one by one, so a request with a turn takes one core.
  worker_limit: 1

# Models and resolvers are written by hand. A type that is not listed below is found by its name.
model:
  filename: graph/model/generated.go
  package: model
autobind: [github.com/grantbook/grantbook/graph/model]

omit_complexity: true # the HTTP layer prices a query from its text
omit_root_models: true
omit_typed_input_unmarshalers: true
skip_mod_tidy: true
skip_validation: true

models:
  # Scalars
  ID: { model: github.com/grantbook/grantbook/graph/model.ID }
  String: { model: github.com/grantbook/grantbook/graph/model.String }
  Time: { model: github.com/grantbook/grantbook/graph/model.Time }
  JSON: { model: github.com/grantbook/grantbook/graph/model.JSON }
  Int: { model: [github.com/grantbook/grantbook/graph/model.Int, github.com/99designs/gqlgen/graphql.Int64] }

  # Enums
  AccessStatus: { model: github.com/grantbook/grantbook/internal/rbac.Status }
  AppliesTo: { model: github.com/grantbook/grantbook/internal/rbac.AppliesTo }
  DateOrder: { model: github.com/99designs/gqlgen/graphql.String }
  Effect: { model: github.com/grantbook/grantbook/internal/rbac.Effect }
  EntryKind: { model: github.com/grantbook/grantbook/graph/model.EntryKind }
  Extent: { model: github.com/grantbook/grantbook/graph/model.Extent }
  FieldPurpose: { model: github.com/grantbook/grantbook/internal/rbac/words.Purpose }
  FieldType: { model: github.com/grantbook/grantbook/internal/rbac/words.Type }
  FindingKind: { model: github.com/grantbook/grantbook/internal/formats/policy.FindingKind }
  ImportKind: { model: github.com/grantbook/grantbook/internal/formats/importer.Kind }
  Reason: { model: github.com/grantbook/grantbook/internal/rbac.Reason }
  SheetFormat: { model: github.com/99designs/gqlgen/graphql.String }
  SourceKind: { model: github.com/grantbook/grantbook/internal/rbac.SourceKind }
  UserKind: { model: github.com/grantbook/grantbook/internal/rbac.UserKind }
  CallerKind: { model: [github.com/grantbook/grantbook/internal/auth.Kind, github.com/99designs/gqlgen/graphql.String] }

  # Objects that need no translation
  AuditAction: { model: github.com/grantbook/grantbook/internal/rbac/words.Action }
  ChangeNotice: { model: github.com/grantbook/grantbook/internal/service.Notice }
  EntryWords: { model: github.com/grantbook/grantbook/internal/rbac/words.Kind }
  FieldWords: { model: github.com/grantbook/grantbook/internal/rbac/words.Field }
  Finding: { model: github.com/grantbook/grantbook/internal/formats/policy.Finding }
  MatrixCell: { model: github.com/grantbook/grantbook/internal/service.Cell }
  MenuItem: { model: github.com/grantbook/grantbook/internal/rbac.MenuItem }
  Reach: { model: github.com/grantbook/grantbook/internal/rbac.Reach }
  ReachException: { model: github.com/grantbook/grantbook/internal/rbac.ReachException }
  SeparationRule: { model: github.com/grantbook/grantbook/internal/rbac.Separation }

  # Objects with fields that need the request
  AccessReview:
    model: github.com/grantbook/grantbook/graph/model.AccessReview
    fields: { dangerous: { resolver: true }, expiring: { resolver: true }, idleOverrides: { resolver: true } }
  Decision:
    model: github.com/grantbook/grantbook/internal/service.Decision
    fields: { sources: { resolver: true } }
  Holding:
    model: github.com/grantbook/grantbook/graph/model.Holding
    fields: { sources: { resolver: true } }
  Impact:
    model: github.com/grantbook/grantbook/graph/model.Impact
    fields: { users: { resolver: true } }
  Permission:
    model: github.com/grantbook/grantbook/graph/model.Permission
    fields: { assignable: { resolver: true } }
  PermissionAccess:
    model: github.com/grantbook/grantbook/graph/model.PermissionAccess
    fields: { sources: { resolver: true } }
  Role:
    model: github.com/grantbook/grantbook/graph/model.Role
    fields: { assignable: { resolver: true }, members: { resolver: true } }
  SeparationRulePayload:
    model: github.com/grantbook/grantbook/graph/model.Payload
    fields: { breaches: { resolver: true } }
  Source:
    model: github.com/grantbook/grantbook/internal/rbac.Source
    fields: { scope: { resolver: true }, reason: { resolver: true } }
  User:
    model: github.com/grantbook/grantbook/graph/model.User
    fields: { access: { resolver: true }, scopes: { resolver: true } }

  # Payloads
  ApiTokenPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  AssignmentPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  ChangePayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  ImportPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  ModulePayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  OverridePayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  PermissionPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  RolePayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  RolloutPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  ScopePayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  TenantPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }
  UserPayload: { model: github.com/grantbook/grantbook/graph/model.Payload }

  # Inputs are the service's own
  ApplyPolicyInput: { model: github.com/grantbook/grantbook/internal/service.ApplyPolicyInput }
  AssignRoleInput: { model: github.com/grantbook/grantbook/internal/service.AssignmentInput }
  ChangeRolePermissionsInput: { model: github.com/grantbook/grantbook/internal/service.ChangeRolePermissionsInput }
  ClearOverrideInput: { model: github.com/grantbook/grantbook/internal/service.OverrideInput }
  CreateApiTokenInput: { model: github.com/grantbook/grantbook/internal/service.APITokenInput }
  CreateBackendTokenInput: { model: github.com/grantbook/grantbook/internal/service.BackendTokenInput }
  CreateModuleInput: { model: github.com/grantbook/grantbook/internal/service.ModuleInput }
  CreatePermissionInput: { model: github.com/grantbook/grantbook/internal/service.PermissionInput }
  CreateRoleInput: { model: github.com/grantbook/grantbook/internal/service.RoleInput }
  CreateScopeInput: { model: github.com/grantbook/grantbook/internal/service.ScopeInput }
  CreateSeparationRuleInput: { model: github.com/grantbook/grantbook/internal/service.SeparationInput }
  CreateTenantInput: { model: github.com/grantbook/grantbook/internal/service.CreateTenantInput }
  CreateUserInput: { model: github.com/grantbook/grantbook/internal/service.UserInput }
  DeleteModuleInput: { model: github.com/grantbook/grantbook/internal/service.DeleteInput }
  DeletePermissionInput: { model: github.com/grantbook/grantbook/internal/service.DeleteInput }
  DeleteRoleInput: { model: github.com/grantbook/grantbook/internal/service.DeleteInput }
  DeleteScopeInput: { model: github.com/grantbook/grantbook/internal/service.DeleteInput }
  DeleteSeparationRuleInput: { model: github.com/grantbook/grantbook/internal/service.SeparationInput }
  DeleteTenantInput: { model: github.com/grantbook/grantbook/internal/service.TenantInput }
  DeleteUserInput: { model: github.com/grantbook/grantbook/internal/service.IDInput }
  ImportFileInput: { model: github.com/grantbook/grantbook/internal/service.ImportInput }
  RevokeApiTokenInput: { model: github.com/grantbook/grantbook/internal/service.IDInput }
  RevokeBackendTokenInput: { model: github.com/grantbook/grantbook/internal/service.IDInput }
  RolloutTemplateInput: { model: github.com/grantbook/grantbook/internal/service.TenantInput }
  SetOverrideInput: { model: github.com/grantbook/grantbook/internal/service.OverrideInput }
  SetPermissionRolesInput: { model: github.com/grantbook/grantbook/internal/service.SetPermissionRolesInput }
  UnassignRoleInput: { model: github.com/grantbook/grantbook/internal/service.AssignmentInput }
  UpdateModuleInput: { model: github.com/grantbook/grantbook/internal/service.ModuleInput }
  UpdatePermissionInput: { model: github.com/grantbook/grantbook/internal/service.PermissionInput }
  UpdateRoleInput: { model: github.com/grantbook/grantbook/internal/service.RoleInput }
  UpdateScopeInput: { model: github.com/grantbook/grantbook/internal/service.ScopeInput }
  UpdateSeparationRuleInput: { model: github.com/grantbook/grantbook/internal/service.SeparationInput }
  UpdateTenantInput: { model: github.com/grantbook/grantbook/internal/service.TenantInput }
  UpdateUserInput: { model: github.com/grantbook/grantbook/internal/service.UserInput }
  MenuItemInput: { model: github.com/grantbook/grantbook/internal/rbac.MenuItem }
  Question: { model: github.com/grantbook/grantbook/internal/service.Question }
