import { CalendarClock, X } from "lucide-react";
import { useApi } from "../api/client";
import { type AssignmentFragment, AssignRoleDocument, UnassignRoleDocument } from "../api/generated";
import { ConfirmChange } from "../change/ConfirmChange";
import { PlannedForm } from "../change/PlannedForm";
import { useScopeName } from "../lookup/names";
import { AssignableRolePicker, PersonPicker, ScopePicker } from "../lookup/pickers";
import { useViewer } from "../session/viewer";
import { TextField } from "../ui/fields";
import { IconButton } from "../ui/IconButton";
import type { useDialog } from "../ui/useDialog";
import { useDraft } from "../ui/useDraft";
import { WindowFields } from "./WindowFields";

interface Props {
  /** What the screen has already settled. With all three of user, role and scope, only the dates are left. */
  fixed: Partial<AssignmentFragment>;
  onClose: () => void;
}

export function AssignDialog({ fixed, onClose }: Props) {
  const api = useApi();
  const viewer = useViewer();
  const among = viewer.can("roles.assign") ? undefined : viewer.staffedScopes;
  const { values, edits, set, bind } = useDraft({
    user: fixed.user ?? "",
    role: fixed.role ?? "",
    scope: fixed.scope ?? among?.[0]?.key ?? "",
    validFrom: fixed.validFrom ?? "",
    validUntil: fixed.validUntil ?? "",
    reason: "",
  });
  const scopeName = useScopeName(fixed.scope ?? "");
  const where = scopeName && ` at ${scopeName}`;
  const onlyDates = fixed.user !== undefined && fixed.role !== undefined;
  const { user, role, scope, validFrom, validUntil, reason } = values;
  const input = { user, role, scope: scope || null, validFrom: validFrom || null, validUntil: validUntil || null };
  const ready = onlyDates ? "validFrom" in edits || "validUntil" in edits : user && role;

  return (
    <PlannedForm
      title={onlyDates ? `Dates of ${fixed.roleName}${where}` : `Assign a role${where}`}
      action={onlyDates ? "Save" : "Assign"}
      input={input}
      planned={ready ? input : undefined}
      placeholder={`${onlyDates ? "Change a date" : "Fill this in"} to see what they would gain or lose.`}
      reason={reason}
      run={(input, step) => api.write(AssignRoleDocument, { input, ...step })}
      done={onlyDates ? "The dates are saved." : "The role is assigned."}
      onClose={onClose}
    >
      {fixed.user === undefined && (
        <PersonPicker label="Person" required placeholder="Name, e-mail or id" scope={values.scope} {...bind("user")} />
      )}
      {fixed.role === undefined && (
        <AssignableRolePicker
          label="Role"
          required
          placeholder="Choose a role"
          scope={values.scope}
          {...bind("role")}
        />
      )}
      {fixed.scope === undefined && (
        <ScopePicker
          label="Scope"
          hint="The role applies there, and at every scope below."
          among={among}
          required={!!among}
          {...bind("scope")}
        />
      )}
      <WindowFields values={values} set={set} />
      <TextField label="Reason" hint="Optional. It is kept in the audit log." {...bind("reason")} />
    </PlannedForm>
  );
}

export function AssignmentActions({
  held,
  who,
  open,
}: {
  held: AssignmentFragment;
  who: string;
  open: ReturnType<typeof useDialog>[1];
}) {
  const api = useApi();
  const { user, role, scope, roleName } = held;
  const what = scope ? `${roleName} at ${scope}` : roleName;
  const remove = (close: () => void) => (
    <ConfirmChange
      title={`Take ${roleName} from ${who}?`}
      action="Remove role"
      danger
      done="The role is removed."
      run={(step) => api.write(UnassignRoleDocument, { input: { user, role, scope }, ...step })}
      onClose={close}
    />
  );
  return (
    <>
      <IconButton
        icon={CalendarClock}
        label={`Change the dates of ${what} for ${who}`}
        onClick={() => open((close) => <AssignDialog fixed={held} onClose={close} />)}
      />
      <IconButton icon={X} label={`Remove ${what} from ${who}`} onClick={() => open(remove)} />
    </>
  );
}
