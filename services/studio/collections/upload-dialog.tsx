import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { Collection } from "../../api/schemas/collections.js";
import { path, request, withParams } from "../api/client.js";
import { countOf } from "../format/text.js";
import { DropZone } from "../ui/drop-zone.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Notice } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { toast } from "../ui/toast-store.js";

interface Props {
  /** The collection's name, unless it is a new one. */
  replacing?: string;
  taken?: readonly Collection[];
  onClose: () => void;
}

export function UploadDialog({ replacing, taken = [], onClose }: Props): ReactNode {
  const [name, setName] = useState(replacing ?? "");
  const [file, setFile] = useState<File>();
  const client = useQueryClient();
  const upload = useMutation({
    mutationFn: () =>
      request<Collection>("PUT", withParams(path`/collections/${name}/file`, { filename: file?.name }), { body: file }),
    async onSuccess({ row_count, warnings }) {
      await client.invalidateQueries();
      toast([`Stored ${countOf(row_count, "row")}.`, ...warnings.slice(0, 1)].join(" "));
      onClose();
    },
  });

  function choose(chosen: File): void {
    setFile(chosen);
    if (name === "")
      setName(
        chosen.name
          .replace(/\.[^.]*$/, "")
          .toLowerCase()
          .replace(/[^\p{L}\d]+/gu, "_"),
      );
  }

  const replaces = replacing !== undefined || taken.some((other) => other.name === name);
  return (
    <FormDialog
      title={replacing === undefined ? "Add a collection" : `Replace the rows of ${replacing}`}
      submitLabel={replaces ? "Replace" : "Add"}
      disabled={!file || name === ""}
      request={upload}
      onSubmit={() => upload.mutate()}
      onClose={onClose}
    >
      <DropZone label={file?.name ?? "Drop a file here, or choose one"} onFile={choose} />
      {replacing === undefined && (
        <TextField
          label="Name"
          hint={`Templates read it as collections.${name || "name"}`}
          value={name}
          onChange={setName}
        />
      )}
      {replaces && (
        <Notice>This replaces every row of {name}. Messages that are sent from now on use the new ones.</Notice>
      )}
    </FormDialog>
  );
}
