import { type ReactNode, useState } from "react";
import type { EntriesFragment, PlanFragment } from "../api/generated";
import { useViewer } from "../session/viewer";
import { FormDialog } from "../ui/Dialog";
import { TextField } from "../ui/fields";
import { ErrorNotice, Notice } from "../ui/Notice";
import { Loading } from "../ui/states";
import { useToast } from "../ui/Toasts";
import { Difference } from "./Difference";
import { Impact } from "./Impact";
import { describeSummary, isListable } from "./summary";
import { type Step, usePlan } from "./usePlan";

interface Props<Payload> {
  title: string;
  action: string;
  danger?: boolean;
  run: (step: Step) => Promise<Payload>;
  /** Also list each changed entry. The mutation must select the fragment Entries. */
  listEntries?: boolean;
  /** What else the plan has to say. */
  notes?: (plan: Payload) => ReactNode;
  /** What to tell the viewer afterwards. */
  done?: string;
  onDone?: () => void;
  onClose: () => void;
  children?: ReactNode;
}

/** Shows what a change would do, and then makes exactly that change: not if the tenant has moved on since. */
export function ConfirmChange<Payload extends { change: PlanFragment & Partial<EntriesFragment> }>(
  props: Props<Payload>,
) {
  const { run, listEntries, notes, done, onDone, children, ...dialog } = props;
  const toast = useToast();
  const mayList = useViewer().can("policy.export") && listEntries;
  const [reason, setReason] = useState("");
  const { query, shown, apply } = usePlan(async () => {
    const brief = await run({ dryRun: true });
    const small = brief.change.changed && isListable(brief.change.summary);
    return mayList && small ? run({ dryRun: true, withEntries: true }) : brief;
  });
  const change = shown?.change;

  async function save() {
    await apply((ifRevision) => run({ dryRun: false, reason: reason.trim() || undefined, ifRevision }));
    if (done) toast({ text: done });
    onDone?.();
  }

  return (
    <FormDialog {...dialog} wide disabled={!change?.changed} onSubmit={save}>
      {children}
      {query.isFetching ? <Loading label="Working out what would change" /> : <ErrorNotice error={query.error} />}
      {shown && notes?.(shown)}
      {change?.changed === false && <Notice tone="good">There is nothing to change: it is already so.</Notice>}
      {change?.changed && (
        <>
          <div className="stack tight">
            <h3>What changes</h3>
            <p>
              {change.partial && "At least "}
              {describeSummary(change.summary)}.
            </p>
            {change.partial && (
              <Notice tone="warning">
                Some of what changes is hidden from you, so the real numbers may be much higher. If in doubt, ask an
                admin to look first.
              </Notice>
            )}
            {(change.before != null || change.after != null) && (
              <Difference kinds={change.kinds ?? []} before={change.before} after={change.after} />
            )}
          </div>
          <Impact impact={change.impact} />
          <TextField label="Reason" hint="Optional. It is kept in the audit log." value={reason} onChange={setReason} />
        </>
      )}
    </FormDialog>
  );
}
