import { Server } from "lucide-react";
import { useApi } from "../api/client";
import { BackendTokensDocument, CreateBackendTokenDocument, RevokeBackendTokenDocument } from "../api/generated";
import { useCursor } from "../api/pages";
import { useRead } from "../api/useRead";
import { builtins } from "../session/viewer";
import { later } from "../text/time";
import { type NewTokenProps, TokenPage } from "../tokens/TokenPage";
import { ExpiryField } from "../tokens/token";
import { LevelBadge } from "../ui/Badge";
import { Chips } from "../ui/Chips";
import { FormDialog } from "../ui/Dialog";
import { CheckField, TextField } from "../ui/fields";
import { LevelField } from "../ui/LevelField";
import { Empty } from "../ui/states";
import { useDraft } from "../ui/useDraft";

export function BackendTokensScreen() {
  const api = useApi();
  const { after, paging } = useCursor();
  const query = useRead(BackendTokensDocument, { after }, { keepPrevious: true });
  return (
    <TokenPage
      title="Backend tokens"
      lead="For your application's own servers. One works in every tenant, within its permissions and level."
      label="backend tokens"
      query={query}
      paging={paging}
      empty={
        <Empty icon={Server} title="There are no backend tokens">
          With one, your servers need not hold the operator's.
        </Empty>
      }
      columns={{
        Token: ({ name }) => <span className="name">{name}</span>,
        "Limited to": ({ permissions }) => <Chips keys={permissions} />,
        Level: ({ level }) => <LevelBadge level={level} />,
      }}
      form={NewToken}
      revoke={(id) => api.write(RevokeBackendTokenDocument, { id })}
    />
  );
}

function NewToken({ onMade, onClose }: NewTokenProps) {
  const api = useApi();
  const { values, set, bind } = useDraft({
    name: "",
    level: 1,
    permissions: ["grantbook.decisions.read"],
    expiresAt: later(new Date(), { months: 12 }),
  });
  const { permissions } = values;
  async function save() {
    const { secret } = await api.write(CreateBackendTokenDocument, {
      input: { ...values, expiresAt: values.expiresAt || null },
    });
    onMade(secret ?? "");
  }
  return (
    <FormDialog wide title="New backend token" action="Create token" onSubmit={save} onClose={onClose}>
      <div className="pair">
        <TextField label="Name" required {...bind("name")} />
        <LevelField hint="It can change nothing above this." {...bind("level")} />
      </div>
      <fieldset className="check-grid">
        <legend>Built-in permissions</legend>
        {builtins.map((name) => {
          const key = `grantbook.${name}`;
          return (
            <CheckField
              key={key}
              label={name}
              value={permissions.includes(key)}
              onChange={(on) =>
                set({ permissions: on ? [...permissions, key] : permissions.filter((other) => other !== key) })
              }
            />
          );
        })}
      </fieldset>
      <ExpiryField {...bind("expiresAt")} />
    </FormDialog>
  );
}
