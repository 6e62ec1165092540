import { useQuery } from "@tanstack/react-query";
import { useId } from "react";
import { hasCode } from "../api/error";
import type { PlanFragment } from "../api/generated";

/** The variables that turn one mutation into its plan, or into the real thing. */
export interface Step {
  dryRun: boolean;
  withEntries?: boolean;
  reason?: string;
  ifRevision?: number;
}

/** Makes a dry run, and again for each new `key`. */
export function usePlan<Payload extends { change: PlanFragment }>(
  dryRun: () => Promise<Payload>,
  { key = "", enabled = true } = {},
) {
  const query = useQuery({
    queryKey: ["plan", useId(), key],
    queryFn: dryRun,
    enabled,
    gcTime: 0,
    staleTime: Number.POSITIVE_INFINITY,
    meta: { dependsOn: [] }, // it must not change while someone reads it
  });
  const shown = query.isFetching || query.error ? undefined : query.data;

  /** Saves at the revision of the plan that is shown. If the tenant has moved on, it shows a new plan and throws. */
  async function apply(save: (ifRevision?: number) => Promise<unknown>) {
    const revision = shown?.change.revision;
    try {
      await save(revision);
    } catch (error) {
      if (!shown || !hasCode(error, "CONFLICT") || (await query.refetch()).data?.change.revision === revision)
        throw error;
      throw new Error(
        "Someone made another change while you were reading. Nothing was saved: check the plan again, and confirm.",
      );
    }
  }

  return { query, shown, apply };
}
