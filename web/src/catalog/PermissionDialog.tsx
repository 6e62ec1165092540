import { useApi } from "../api/client";
import { CreatePermissionDocument, type DefinitionFragment, UpdatePermissionDocument } from "../api/generated";
import { PlannedForm } from "../change/PlannedForm";
import { useModules } from "../lookup/catalog";
import { PermissionList } from "../lookup/lists";
import { useViewer } from "../session/viewer";
import { CheckField, SelectField, TextArea, TextField } from "../ui/fields";
import { LevelField } from "../ui/LevelField";
import { useDraft } from "../ui/useDraft";

const reaches = [
  ["MODULE", "A scope, where its module is on"],
  ["PROJECT", "A scope, whatever its modules"],
  ["COMPANY", "The whole company only"],
] as const;

export function PermissionDialog({ permission, onClose }: { permission?: DefinitionFragment; onClose: () => void }) {
  const api = useApi();
  const modules = useModules().filter((module) => !module.builtin);
  const fixed = !useViewer().operator && permission?.fromTemplate;
  const fixedHint = fixed ? "The application depends on this, so only the operator changes it." : undefined;
  const { values, edits, bind, set } = useDraft({
    key: permission?.key ?? "",
    name: permission?.name ?? "",
    description: permission?.description ?? "",
    module: permission?.module ?? "",
    level: permission?.level ?? 1,
    appliesTo: permission?.appliesTo ?? "MODULE",
    dangerous: permission?.dangerous ?? false,
    implies: permission?.implies ?? [],
    menu: permission?.menu ?? { label: "", path: "" },
  });
  const key = values.key.trim();
  const { name, description, menu, ...terms } = edits;

  return (
    <PlannedForm
      title={permission ? `Edit “${permission.name}”` : "Add a permission"}
      action="Save"
      input={{ ...edits, key }}
      planned={permission && Object.keys(terms).length > 0 ? { ...terms, key } : undefined}
      placeholder={
        permission &&
        "Its name, description and sidebar entry change nobody's access. Edit anything else to see who would gain or lose."
      }
      run={(input, step) =>
        permission
          ? api.write(UpdatePermissionDocument, { input, ...step })
          : api.write(CreatePermissionDocument, { input })
      }
      done={`“${values.name}” is saved.`}
      onClose={onClose}
    >
      <div className="pair">
        <TextField label="Name" required {...bind("name")} />
        <TextField
          label="Key"
          hint="What the application asks for. It is never renamed."
          required
          disabled={!!permission}
          {...bind("key")}
        />
      </div>
      <TextArea
        label="Description"
        hint="What it allows, in words for whoever hands it out."
        {...bind("description")}
      />
      <div className="pair">
        <SelectField
          label="Module"
          options={[["", "None"], ...modules.map(({ key, name }) => [key, name] as const)]}
          {...bind("module")}
        />
        <LevelField {...bind("level")} />
      </div>
      <CheckField
        label="Dangerous"
        hint="Warn before it is handed out, and list its holders in the access review."
        {...bind("dangerous")}
      />
      <div className="pair">
        <SelectField label="Applies to" options={reaches} disabled={fixed} hint={fixedHint} {...bind("appliesTo")} />
        <PermissionList
          label="Implies"
          disabled={fixed}
          hint={fixedHint ?? "Whoever has it has these too."}
          {...bind("implies")}
        />
      </div>
      <div className="pair">
        <TextField
          label="Sidebar label"
          hint="Leave both empty for no entry."
          value={values.menu.label}
          onChange={(label) => set({ menu: { ...values.menu, label } })}
        />
        <TextField
          label="Sidebar path"
          placeholder="/reports"
          value={values.menu.path}
          onChange={(path) => set({ menu: { ...values.menu, path } })}
        />
      </div>
    </PlannedForm>
  );
}
