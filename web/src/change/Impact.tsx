import type { PlanFragment } from "../api/generated";
import { useSlice } from "../api/pages";
import { usePermissionNames } from "../lookup/names";
import { people } from "../text/words";
import { Avatar } from "../ui/Avatar";
import { Chips } from "../ui/Chips";
import { Notice } from "../ui/Notice";
import { Pager } from "../ui/Table";

/** A plan lacks its impact when that was too much work. */
export function Impact({ impact }: Pick<PlanFragment, "impact">) {
  return impact ? (
    <KnownImpact impact={impact} />
  ) : (
    <Notice tone="warning">
      This change reaches too many people to work out who gains and loses. You can still make it.
    </Notice>
  );
}

function KnownImpact({ impact }: { impact: NonNullable<PlanFragment["impact"]> }) {
  const { userCount, users } = impact;
  const listed = users?.nodes ?? [];
  const [page, paging] = useSlice(listed, null, 5);
  const nameOf = usePermissionNames(page.flatMap(({ gained, lost }) => [...gained.slice(0, 50), ...lost.slice(0, 50)]));
  return (
    <div className="stack tight">
      <h3>Who gains and loses</h3>
      <p>
        {userCount === 0
          ? "Nobody's access changes."
          : `This affects ${impact.partial ? "at least " : ""}${people(userCount)}.`}
        {users && userCount > listed.length && ` The first ${listed.length} are listed.`}
      </p>
      {!users && userCount > 0 && <p className="muted">To see who, you need the permission “Read people”.</p>}
      {listed.some((user) => user.partial) && (
        <p className="muted">To see all that they gain and lose, you need the permission “Ask about other people”.</p>
      )}
      {page.length > 0 && (
        <div className="framed">
          <ul className="rows impact" aria-label="Affected people">
            {page.map(({ user, userName, gained, lost, partial }) => (
              <li key={user}>
                <div className="identity">
                  <Avatar name={userName || user} /> <strong title={user}>{userName || user}</strong>
                </div>
                <dl>
                  {gained.length > 0 && (
                    <>
                      <dt>Gains</dt>
                      <dd>
                        <Chips keys={gained} nameOf={nameOf} tone="good" />
                      </dd>
                    </>
                  )}
                  {lost.length > 0 && (
                    <>
                      <dt>Loses</dt>
                      <dd>
                        <Chips keys={lost} nameOf={nameOf} tone="danger" />
                      </dd>
                    </>
                  )}
                  {partial && (
                    <>
                      <dt>Note</dt>
                      <dd>
                        {gained.length + lost.length > 0
                          ? "More of their access changes."
                          : "Their access changes, in ways that you may not see."}
                      </dd>
                    </>
                  )}
                </dl>
              </li>
            ))}
          </ul>
          <Pager label="affected people" paging={paging} />
        </div>
      )}
    </div>
  );
}
