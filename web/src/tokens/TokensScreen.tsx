import { KeyRound } from "lucide-react";
import { useApi } from "../api/client";
import { ApiTokensDocument, CreateApiTokenDocument, RevokeApiTokenDocument } from "../api/generated";
import { useCursor } from "../api/pages";
import { useRead } from "../api/useRead";
import { PermissionList } from "../lookup/lists";
import { UserName, usePermissionNames } from "../lookup/names";
import { PersonPicker } from "../lookup/pickers";
import { useViewer } from "../session/viewer";
import { later } from "../text/time";
import { Chips } from "../ui/Chips";
import { FormDialog } from "../ui/Dialog";
import { TextField } from "../ui/fields";
import { Empty } from "../ui/states";
import { useDraft } from "../ui/useDraft";
import { type NewTokenProps, TokenPage } from "./TokenPage";
import { ExpiryField } from "./token";

export function TokensScreen() {
  const api = useApi();
  const { after, paging } = useCursor();
  const query = useRead(ApiTokensDocument, { after }, { keepPrevious: true });
  const nameOf = usePermissionNames(query.data?.tokens?.nodes.flatMap((token) => token.permissions) ?? []);
  return (
    <TokenPage
      title="API tokens"
      lead="A token lets a program act for its owner, with only the permissions that it lists."
      label="API tokens"
      query={query}
      paging={paging}
      empty={
        <Empty icon={KeyRound} title="There are no API tokens">
          Make one for each program that needs access.
        </Empty>
      }
      columns={{
        Token: ({ name, owner }) => (
          <>
            <span className="name">{name}</span>{" "}
            <small className="below">
              Acts as <UserName id={owner} />
            </small>
          </>
        ),
        "Limited to": ({ permissions }) => <Chips keys={permissions} nameOf={nameOf} />,
      }}
      form={NewToken}
      revoke={(id) => api.write(RevokeApiTokenDocument, { id })}
    />
  );
}

function NewToken({ onMade, onClose }: NewTokenProps) {
  const api = useApi();
  const { userId } = useViewer();
  const { values, bind } = useDraft({
    name: "",
    user: userId ?? "",
    permissions: [] as string[],
    expiresAt: later(new Date(), { months: 3 }),
  });
  async function save() {
    const { secret } = await api.write(CreateApiTokenDocument, {
      input: { ...values, expiresAt: values.expiresAt || null },
    });
    onMade(secret ?? "");
  }
  return (
    <FormDialog title="New API token" action="Create token" onSubmit={save} onClose={onClose}>
      <TextField label="Name" hint="What it is for, such as “Nightly report”." required {...bind("name")} />
      <PersonPicker label="Owner" hint="You, or a service account." kind="SERVICE" required {...bind("user")} />
      <PermissionList label="Permissions" hint="Only ones that you have yourself." {...bind("permissions")} />
      <ExpiryField {...bind("expiresAt")} />
    </FormDialog>
  );
}
