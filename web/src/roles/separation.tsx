import { useMemo } from "react";
import { ImplicationsDocument, SeparationRulesDocument } from "../api/generated";
import { useRead } from "../api/useRead";
import { usePermissionNames } from "../lookup/names";
import { useViewer } from "../session/viewer";
import { joinWithAnd } from "../text/words";
import { Notice } from "../ui/Notice";
import type { Design } from "./useDesign";

export interface Rule {
  name: string;
  permissions: string[];
  /** Those of them that the role does not hold itself, each with the permission of the role's that brings it. */
  implied?: { key: string; by: string }[];
}

/** The rules that the unsaved edits would break. Undefined with no edits, and until the catalog has been read. */
export function useConflicts({ admin, ticks, inherited, changeCount }: Design): Rule[] | undefined {
  const enabled = useViewer().can("permissions.read");
  const rules =
    useRead(SeparationRulesDocument, {}, { enabled, dependsOn: ["SEPARATION_RULE"] }).data?.separationRules ?? [];
  const atRisk = changeCount > 0 && !admin && rules.length > 0;
  // The whole catalog in one read, so that no tick waits for the server.
  const active = useRead(ImplicationsDocument, {}, { enabled: atRisk, dependsOn: ["PERMISSION"] }).data?.permissions;
  const implies = useMemo(() => active && new Map(active.map(({ key, implies }) => [key, implies])), [active]);
  if (!atRisk) return changeCount > 0 ? [] : undefined;
  if (!implies) return undefined;

  const given = followImplications([...ticks.keys(), ...inherited.keys()], implies);
  return rules.flatMap((rule) => {
    const held = rule.permissions.flatMap((key) => {
      const by = given.get(key);
      return by === undefined ? [] : [{ key, by }];
    });
    return held.length > 1 ? [{ ...rule, implied: held.filter(({ key, by }) => key !== by) }] : [];
  });
}

/**
 * Maps all that `held` gives to the one of them that gives it. `implies` has only the active permissions: an
 * inactive one is not given, and implies nothing.
 */
function followImplications(held: string[], implies: Map<string, string[]>): Map<string, string> {
  const given = new Map(held.filter((key) => implies.has(key)).map((key) => [key, key]));
  // A Map's iterator also visits what is added on the way.
  for (const [key, source] of given) {
    for (const next of implies.get(key) ?? []) if (implies.has(next) && !given.has(next)) given.set(next, source);
  }
  return given;
}

export function SeparationWarnings({ rules }: { rules: Rule[] }) {
  const nameOf = usePermissionNames(
    rules.flatMap(({ permissions, implied = [] }) => [...permissions, ...implied.map(({ by }) => by)]),
  );
  if (rules.length === 0) return null;
  return (
    <Notice tone="warning">
      {rules.slice(0, 3).map(({ name, permissions, implied }) => (
        <p key={name}>
          <strong>Separation rule “{name}”:</strong> nobody may hold more than one of{" "}
          {joinWithAnd(permissions.map((key) => `“${nameOf(key)}”`))}, so this role cannot be given to anyone as it is.
          {implied?.map(({ key, by }) => ` “${nameOf(key)}” comes with “${nameOf(by)}”.`)}
        </p>
      ))}
      {rules.length > 3 && <p>It breaks {rules.length - 3} more.</p>}
    </Notice>
  );
}
