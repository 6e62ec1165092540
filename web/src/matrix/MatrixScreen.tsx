import { Plus, RotateCcw } from "lucide-react";
import { useMemo } from "react";
import { useApi } from "../api/client";
import { ResetDocument, RoleKeysDocument } from "../api/generated";
import { useRead } from "../api/useRead";
import { ConfirmChange } from "../change/ConfirmChange";
import { type OutlineSection, sectionName, useOutline } from "../lookup/catalog";
import { ModuleFilter } from "../lookup/ModuleFilter";
import { useParams } from "../routing/address";
import { ScreenLink } from "../routing/ScreenLink";
import { useViewer } from "../session/viewer";
import { count } from "../text/words";
import { Notice } from "../ui/Notice";
import { Page } from "../ui/Page";
import { SearchBox } from "../ui/SearchBox";
import { Empty, Loaded } from "../ui/states";
import { useDialog } from "../ui/useDialog";
import { Grid } from "./Grid";
import { Legend } from "./Legend";
import type { Row } from "./useBlocks";

export function MatrixScreen() {
  const { can } = useViewer();
  const [dialog, open] = useDialog();
  const [filter, setFilter] = useParams("search", "role", "module");
  const outline = useOutline(filter.search);
  const roles = useRead(RoleKeysDocument, { search: filter.role }, { keepPrevious: true, dependsOn: ["ROLE"] });
  const rows = useMemo(() => rowsOf(outline.data ?? [], filter.module), [outline.data, filter.module]);
  const roleKeys = useMemo(() => roles.data?.roles?.map((role) => role.key) ?? [], [roles.data]);
  const permissionCount = useMemo(() => rows.filter((row) => row.key !== undefined).length, [rows]);

  return (
    <Page
      fill
      title="Permission matrix"
      lead={
        can("roles.update")
          ? "What each role may do. A tick saves at once, and can be undone."
          : "What each role may do."
      }
      actions={
        <>
          {can("policy.apply") && (
            <button type="button" className="button" onClick={() => open((close) => <ResetDialog onClose={close} />)}>
              <RotateCcw aria-hidden /> Reset to defaults
            </button>
          )}
          {can("roles.create") && (
            <ScreenLink to="newRole" className="button primary">
              <Plus aria-hidden /> New role
            </ScreenLink>
          )}
        </>
      }
    >
      <div className="toolbar">
        <SearchBox label="Search permissions" value={filter.search} onChange={(search) => setFilter({ search })} />
        <SearchBox label="Search roles" value={filter.role} onChange={(role) => setFilter({ role })} />
        <ModuleFilter value={filter.module} onChange={(module) => setFilter({ module })} />
        <p className="tally" role="status">
          {outline.data && roles.data && `${count(permissionCount, "permission")} × ${count(roleKeys.length, "role")}`}
        </p>
      </div>
      <Loaded query={outline}>
        {() => (
          <Loaded query={roles}>
            {() =>
              rows.length > 0 && roleKeys.length > 0 ? (
                <Grid key={JSON.stringify(filter)} rows={rows} roleKeys={roleKeys} />
              ) : (
                <div className="card">
                  <Empty title={rows.length === 0 ? "No permission matches" : "No role matches"}>
                    Try fewer or other words.
                  </Empty>
                </div>
              )
            }
          </Loaded>
        )}
      </Loaded>
      <Legend editable={can("roles.update")} />
      {dialog}
    </Page>
  );
}

function rowsOf(outline: OutlineSection[], module: string): Row[] {
  return outline
    .filter((section) => section.permissionKeys.length > 0 && (!module || section.module === module))
    .flatMap((section): Row[] => [
      { heading: sectionName(section), id: `module ${section.module ?? ""}`, size: section.permissionKeys.length },
      ...section.permissionKeys.map((key) => ({ key })),
    ]);
}

function ResetDialog({ onClose }: { onClose: () => void }) {
  const api = useApi();
  return (
    <ConfirmChange
      title="Reset to defaults?"
      action="Reset"
      danger
      listEntries
      done="The defaults are back."
      run={(step) => api.write(ResetDocument, step)}
      notes={({ findings }) =>
        findings.length > 0 && (
          <Notice>
            <strong>What does not come back</strong>
            <ul className="bullets">
              {findings.map(({ message }) => (
                <li key={message}>{message}</li>
              ))}
            </ul>
          </Notice>
        )
      }
      onClose={onClose}
    >
      <p>
        The roles and permissions that this tenant started with go back to how they came. People, and whatever you
        added, stay.
      </p>
    </ConfirmChange>
  );
}
