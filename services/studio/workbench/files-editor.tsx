import { FilePlus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { isOwnFile, manifestPath } from "../templates/files.js";
import { Badge } from "../ui/badge.js";
import { FormDialog } from "../ui/form-dialog.js";
import { IconButton } from "../ui/icon-button.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";
import type { Editing } from "./editing.js";
import { FileEditor } from "./file-editor.js";

interface Props {
  editing: Editing;
  path: string;
  onOpen: (path: string) => void;
}

/** Any of a template's files as plain text, for what the forms do not reach. */
export function FilesEditor({ editing, path, onOpen }: Props): ReactNode {
  const { name, files } = editing.outline;
  const [newPath, setNewPath] = useState<string>();
  const own = isOwnFile(name, path);
  const paths = Object.keys(files).sort((a, b) => Number(isOwnFile(name, b)) - Number(isOwnFile(name, a)));

  function create(created: string): void {
    editing.change({ [created]: files[created] ?? "" });
    onOpen(created);
    setNewPath(undefined);
  }

  return (
    <>
      <div className="file-bar">
        <Select label="File" choices={paths.map((value) => ({ value, label: value }))} value={path} onChange={onOpen} />
        <div className="row">
          {!own && <Badge tone="warn">Shared by all templates</Badge>}
          {own && path !== manifestPath(name) && (
            <IconButton icon={Trash2} label="Remove this file" onClick={() => editing.change({ [path]: undefined })} />
          )}
          <IconButton icon={FilePlus} label="New file" onClick={() => setNewPath(`${name}/`)} />
        </div>
      </div>
      <FileEditor editing={editing} path={path} />
      {newPath !== undefined && (
        <FormDialog
          title="New file"
          submitLabel="Create"
          onSubmit={() => create(newPath)}
          onClose={() => setNewPath(undefined)}
        >
          <TextField
            label="Path"
            hint={`Such as ${name}/samples/vip.json, _snippets/footer.mjml or _layouts/plain.html`}
            pattern=".+/.+\.(json|mjml|html|txt|liquid|css)"
            required
            value={newPath}
            onChange={setNewPath}
          />
        </FormDialog>
      )}
    </>
  );
}
