import type { UseQueryResult } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import type { ComponentType, ReactNode } from "react";
import type { Connection, Paging } from "../api/pages";
import { Page } from "../ui/Page";
import { Loaded } from "../ui/states";
import { Table } from "../ui/Table";
import { useDialog } from "../ui/useDialog";
import { type Life, lifeColumns, RevokeButton, SecretDialog } from "./token";

export interface NewTokenProps {
  onMade: (secret: string) => void;
  onClose: () => void;
}

interface Props<Token> {
  title: string;
  lead: string;
  /** What to call the list within a sentence. */
  label: string;
  query: UseQueryResult<{ tokens: Connection<Token> | null }>;
  paging: (tokens: Connection<Token>) => Paging;
  /** The columns before those of expiry and last use. */
  columns: Record<string, (token: Token) => ReactNode>;
  empty: ReactNode;
  form: ComponentType<NewTokenProps>;
  revoke: (id: string) => Promise<unknown>;
}

/** Lists tokens of either kind, makes one and shows its secret, and revokes one. */
export function TokenPage<Token extends Life & { id: string; name: string }>(props: Props<Token>) {
  const { title, lead, label, query, paging, columns, empty, form: Form, revoke } = props;
  const [dialog, open] = useDialog();
  const reveal = (secret: string) => open((close) => <SecretDialog secret={secret} onClose={close} />);
  return (
    <Page
      title={title}
      lead={lead}
      actions={
        <button
          type="button"
          className="button primary"
          onClick={() => open((close) => <Form onMade={reveal} onClose={close} />)}
        >
          <Plus aria-hidden /> New token
        </button>
      }
    >
      <div className="card">
        <Loaded query={query}>
          {({ tokens }) =>
            tokens && (
              <Table
                label={label}
                rows={tokens.nodes}
                rowKey={({ id }) => id}
                paging={paging(tokens)}
                empty={empty}
                columns={{ ...columns, ...lifeColumns }}
                actions={({ id, name }) => <RevokeButton name={name} open={open} revoke={() => revoke(id)} />}
              />
            )
          }
        </Loaded>
      </div>
      {dialog}
    </Page>
  );
}
