import { useApi } from "../api/client";
import { CreateScopeDocument, type ScopeFragment, UpdateScopeDocument } from "../api/generated";
import { ConfirmChange } from "../change/ConfirmChange";
import type { Step } from "../change/usePlan";
import { ScopePicker } from "../lookup/pickers";
import { FormDialog } from "../ui/Dialog";
import { TextField } from "../ui/fields";
import { useToast } from "../ui/Toasts";
import type { useDialog } from "../ui/useDialog";
import { useDraft } from "../ui/useDraft";

interface Props {
  /** Undefined for a new scope, which then starts below `parent`. */
  scope?: ScopeFragment;
  parent?: string;
  onSaved: (key: string) => void;
  onClose: () => void;
  open: ReturnType<typeof useDialog>[1];
}

export function ScopeDialog({ scope, parent, onSaved, onClose, open }: Props) {
  const api = useApi();
  const toast = useToast();
  const { values, edits, bind } = useDraft({
    key: scope?.key ?? "",
    name: scope?.name ?? "",
    parent: scope?.parent ?? parent ?? "",
  });
  const moving = scope !== undefined && edits.parent !== undefined;
  const key = values.key.trim();
  const update = (step?: Step) => api.write(UpdateScopeDocument, { input: { ...edits, key }, ...step });

  async function save() {
    if (moving) {
      return open((close) => (
        <ConfirmChange
          title={`Move ${values.name}?`}
          action="Move"
          done={`${values.name} is moved.`}
          run={update}
          onClose={close}
        >
          <p>Roles and module switches will come from its new place.</p>
        </ConfirmChange>
      ));
    }
    await (scope
      ? update()
      : api.write(CreateScopeDocument, { input: { key, name: values.name, parent: values.parent || null } }));
    toast({ text: `${values.name} is saved.` });
    onSaved(key);
  }

  return (
    <FormDialog
      title={scope ? `Rename or move ${scope.name}` : "Add a scope"}
      action={moving ? "Review the move" : "Save"}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField label="Name" required {...bind("name")} />
      {!scope && (
        <TextField
          label="Key"
          hint="Exactly what the application calls it. It cannot be changed later."
          placeholder="project:apollo"
          required
          {...bind("key")}
        />
      )}
      <ScopePicker label="Inside" placeholder="Nothing: it is at the top" {...bind("parent")} />
    </FormDialog>
  );
}
