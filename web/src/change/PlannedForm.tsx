import type { ReactNode } from "react";
import { isTransient } from "../api/error";
import type { PlanFragment } from "../api/generated";
import { FormDialog } from "../ui/Dialog";
import { ErrorNotice } from "../ui/Notice";
import { Failed, Loading } from "../ui/states";
import { useToast } from "../ui/Toasts";
import { useDebounced } from "../ui/useDebounced";
import { Impact } from "./Impact";
import { type Step, usePlan } from "./usePlan";

interface Props<Input> {
  title: string;
  action: string;
  /** The mutation's input. */
  input: Input;
  /**
   * The input without its wording, so that typing a name or a reason does not hold up the save. Undefined while
   * the form has nothing to preview.
   */
  planned: NoInfer<Input> | undefined;
  /** What to say in the preview's place until then. */
  placeholder?: string;
  reason?: string;
  run: (input: Input, step: Step) => Promise<{ change: PlanFragment }>;
  /** What to tell the viewer afterwards. */
  done: string;
  onClose: () => void;
  children: ReactNode;
}

/** A form that shows who would gain and lose as it is filled in, and saves only what it has shown. */
export function PlannedForm<Input>(props: Props<Input>) {
  const { input, planned, placeholder, reason, run, done, children, ...dialog } = props;
  const toast = useToast();
  const wanted = planned ? JSON.stringify(planned) : "";
  const key = useDebounced(wanted, 250);
  const { query, shown, apply } = usePlan(() => run(JSON.parse(key), { dryRun: true }), { key, enabled: key !== "" });

  async function save() {
    await apply((ifRevision) => run(input, { dryRun: false, reason: reason?.trim() || undefined, ifRevision }));
    toast({ text: done });
  }

  function status() {
    if (!key) return placeholder && <p className="muted">{placeholder}</p>;
    if (query.isFetching) return <Loading label="Working out what would change" />;
    if (isTransient(query.error)) return <Failed error={query.error} retry={query.refetch} />;
    return <ErrorNotice error={query.error} />;
  }

  return (
    <FormDialog {...dialog} wide disabled={wanted !== "" && (key !== wanted || !shown)} onSubmit={save}>
      {children}
      <div className="plan">
        {status()}
        <div aria-live="polite">{shown && <Impact impact={shown.change.impact} />}</div>
      </div>
    </FormDialog>
  );
}
