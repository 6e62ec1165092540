import { type ReactNode, useId } from "react";
import { useNavigate } from "react-router";
import { useApi } from "../api/client";
import { CreateRoleDocument, type DesignFragment, UpdateRoleDocument } from "../api/generated";
import { ConfirmChange } from "../change/ConfirmChange";
import type { Step } from "../change/usePlan";
import { address } from "../routing/address";
import { aboveLevel, useViewer } from "../session/viewer";
import { count } from "../text/words";
import { Notice } from "../ui/Notice";
import { UnsavedGuard } from "../ui/UnsavedGuard";
import { useDialog } from "../ui/useDialog";
import { Details } from "./Details";
import { PermissionCards } from "./PermissionCards";
import { type Rule, SeparationWarnings, useConflicts } from "./separation";
import { useDesign } from "./useDesign";

interface Props {
  /** Undefined for a new role. */
  role?: DesignFragment;
  conflicts?: Rule[];
  children?: ReactNode;
}

export function Designer({ role, conflicts: savedConflicts = [], children }: Props) {
  const api = useApi();
  const viewer = useViewer();
  const navigate = useNavigate();
  const formId = useId();
  const [dialog, open] = useDialog();
  const design = useDesign(role);
  const foreseen = useConflicts(design);
  const locked =
    role &&
    (viewer.can("roles.update") ? aboveLevel(viewer, role.levelNeeded) : "You may read roles, but not edit them.");

  function review() {
    const name = design.fields.values.name;
    const run = (step: Step) =>
      role
        ? api.write(UpdateRoleDocument, { input: design.updateInput(), ...step })
        : api.write(CreateRoleDocument, { input: design.createInput(), ...step });
    function saved() {
      design.reset();
      if (!role && viewer.can("roles.read"))
        void navigate(address("role", { key: design.key }), { replace: true, state: "saved" });
    }
    open((close) => (
      <ConfirmChange
        title={role ? `Save ${name}?` : `Create ${name}?`}
        action={role ? "Save role" : "Create role"}
        run={run}
        notes={(plan) => <SeparationWarnings rules={plan.role.separationConflicts} />}
        done={`${name} is saved.`}
        onDone={saved}
        onClose={close}
      />
    ));
  }

  return (
    <>
      {locked && <Notice>This role is read-only for you. {locked}</Notice>}
      <div className="designer">
        <div className="stack">
          <form
            id={formId}
            onSubmit={(event) => {
              event.preventDefault();
              review();
            }}
          >
            <Details design={design} isNew={!role} disabled={!!locked} />
          </form>
          {children}
        </div>
        <PermissionCards design={design} disabled={!!locked} />
      </div>
      <div className="dock">
        <SeparationWarnings rules={foreseen ?? savedConflicts} />
        {design.changeCount > 0 && (
          <section className="save-bar" aria-label="Unsaved changes">
            <strong role="status">{count(design.changeCount, "unsaved change")}</strong>
            <button type="button" className="button" onClick={design.reset}>
              Discard
            </button>
            <button type="submit" form={formId} className="button primary">
              Review and save
            </button>
          </section>
        )}
      </div>
      {design.changeCount > 0 && <UnsavedGuard />}
      {dialog}
    </>
  );
}
