// What API tokens and backend tokens have in common.
import { Check, Copy } from "lucide-react";
import { useRef, useState } from "react";
import { formatTime } from "../text/time";
import { Badge } from "../ui/Badge";
import { Dialog, FormDialog } from "../ui/Dialog";
import type { FieldProps } from "../ui/fields";
import { Notice } from "../ui/Notice";
import { EndShortcuts, TimeField } from "../ui/TimeField";
import { useToast } from "../ui/Toasts";
import type { useDialog } from "../ui/useDialog";

export interface Life {
  expiresAt: string | null;
  lastUsedAt: string | null;
}

export const lifeColumns = {
  Expires: ({ expiresAt }: Life) =>
    expiresAt ? (
      <>
        {formatTime(expiresAt)} {Date.parse(expiresAt) <= Date.now() && <Badge tone="warning">Expired</Badge>}
      </>
    ) : (
      "Never"
    ),
  "Last used": ({ lastUsedAt }: Life) => (lastUsedAt ? formatTime(lastUsedAt) : "Not yet"),
};

export function ExpiryField(props: Omit<FieldProps<string>, "label">) {
  return (
    <div className="stack tight">
      <TimeField label="Expires" {...props} />
      <EndShortcuts onChange={props.onChange} />
    </div>
  );
}

export function RevokeButton({
  name,
  revoke,
  open,
}: {
  name: string;
  revoke: () => Promise<unknown>;
  open: ReturnType<typeof useDialog>[1];
}) {
  const toast = useToast();
  const ask = (close: () => void) => (
    <FormDialog
      title={`Revoke “${name}”?`}
      action="Revoke token"
      danger
      onSubmit={() => revoke().then(() => toast({ text: `“${name}” is revoked.` }))}
      onClose={close}
    >
      <p>Whatever uses it stops working at once. This cannot be undone.</p>
    </FormDialog>
  );
  return (
    <button type="button" className="button" aria-label={`Revoke ${name}`} onClick={() => open(ask)}>
      Revoke
    </button>
  );
}

export function SecretDialog({ secret, onClose }: { secret: string; onClose: () => void }) {
  const field = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState(false);
  function copy() {
    // Over plain HTTP there is no clipboard, and the selection is what the viewer copies.
    field.current?.select();
    navigator.clipboard?.writeText(secret).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  }
  return (
    <Dialog title="Your new token" onClose={onClose}>
      <Notice tone="warning">Copy it now, and keep it like a password. It cannot be shown again.</Notice>
      <div className="secret">
        <input ref={field} readOnly aria-label="Secret" value={secret} onFocus={(event) => event.target.select()} />
        <button type="button" className="button" onClick={copy}>
          {copied ? (
            <>
              <Check aria-hidden /> Copied
            </>
          ) : (
            <>
              <Copy aria-hidden /> Copy
            </>
          )}
        </button>
      </div>
      <div className="actions end">
        <button type="button" className="button primary" onClick={onClose}>
          Done
        </button>
      </div>
    </Dialog>
  );
}
