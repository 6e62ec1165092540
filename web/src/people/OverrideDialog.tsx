import { useApi } from "../api/client";
import {
  ClearOverrideDocument,
  type OverrideFragment,
  SetOverrideDocument,
  type SetOverrideInput,
} from "../api/generated";
import { ConfirmChange } from "../change/ConfirmChange";
import { PlannedForm } from "../change/PlannedForm";
import { usePermissionFacts } from "../lookup/catalog";
import { PermissionPicker, ScopePicker } from "../lookup/pickers";
import { RadioCards, TextField } from "../ui/fields";
import { Notice } from "../ui/Notice";
import { useDraft } from "../ui/useDraft";
import { WindowFields } from "./WindowFields";

export function OverrideDialog({
  user,
  override,
  onClose,
}: {
  user: string;
  override?: OverrideFragment;
  onClose: () => void;
}) {
  const api = useApi();
  const { values, edits, set, bind } = useDraft({
    permission: override?.permission ?? "",
    effect: override?.effect ?? "GRANT",
    scope: override?.scope ?? "",
    validFrom: override?.validFrom ?? "",
    validUntil: override?.validUntil ?? "",
    reason: override?.reason ?? "",
  });
  const { permission, effect } = values;
  const facts = usePermissionFacts(permission ? [permission] : []).data?.find(({ key }) => key === permission);
  const terms = {
    user,
    permission,
    effect,
    scope: values.scope || null,
    validFrom: values.validFrom || null,
    validUntil: values.validUntil || null,
  };
  const ready = permission && Object.keys(edits).some((name) => name !== "reason");

  return (
    <PlannedForm<SetOverrideInput>
      title={override ? "Edit a direct permission" : "Grant or deny a permission"}
      action="Save"
      input={{ ...terms, reason: values.reason || null }}
      planned={ready ? terms : undefined}
      placeholder={`${override ? "Change the effect or a date" : "Choose a permission"} to see what they would gain or lose.`}
      reason={values.reason}
      run={(input, step) => api.write(SetOverrideDocument, { input, ...step })}
      done={`“${facts?.name ?? permission}” is ${effect === "GRANT" ? "granted" : "denied"}.`}
      onClose={onClose}
    >
      <RadioCards
        label="Effect"
        options={[
          ["GRANT", "Grant", "Allow it, without a role"],
          ["DENY", "Deny", "Refuse it, whatever their roles"],
        ]}
        {...bind("effect")}
      />
      <PermissionPicker
        label="Permission"
        required
        handingOut
        placeholder="Search the catalog"
        disabled={!!override}
        {...bind("permission")}
      />
      {facts?.dangerous && effect === "GRANT" && (
        <Notice tone="warning">
          <strong>This permission is dangerous.</strong> {facts.description}
        </Notice>
      )}
      <ScopePicker label="Scope" disabled={!!override} {...bind("scope")} />
      <WindowFields values={values} set={set} />
      <TextField label="Reason" hint="Shown beside it, and kept in the audit log." {...bind("reason")} />
    </PlannedForm>
  );
}

export function ClearOverride({
  override: { user, permission, permissionName, scope, effect },
  onClose,
}: {
  override: OverrideFragment;
  onClose: () => void;
}) {
  const api = useApi();
  const noun = effect === "GRANT" ? "grant" : "deny";
  return (
    <ConfirmChange
      title={`Remove the ${noun} of “${permissionName}”?`}
      action="Remove"
      danger
      done={`The ${noun} is removed.`}
      run={(step) => api.write(ClearOverrideDocument, { input: { user, permission, scope }, ...step })}
      onClose={onClose}
    />
  );
}
