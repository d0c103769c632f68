import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { get, path, request } from "../api/client.js";
import { useTemplates } from "../api/resources.js";
import type { MessageKind, Template } from "../api/types.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";
import { KINDS } from "./kinds.js";
import { copiedFiles, starterFiles } from "./starter.js";

export function NewTemplateDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  const [typed, setTyped] = useState("");
  const [kind, setKind] = useState<MessageKind>("marketing");
  const [original, setOriginal] = useState("");
  const copies = (useTemplates().data?.items ?? []).map(({ name }) => ({ value: name, label: `A copy of ${name}` }));
  const name = typed.trim();

  const create = useMutation({
    mutationFn: async () => {
      const files = original
        ? copiedFiles(await get<Template>(path`/templates/${original}`), name)
        : starterFiles(name, kind);
      await request("PUT", path`/templates/${name}`, { body: { files, digest: null } });
    },
    onSuccess: () => navigate(path`/templates/${name}`),
  });

  return (
    <FormDialog title="New template" submitLabel="Create" request={create} onSubmit={create.mutate} onClose={onClose}>
      <TextField
        label="Name"
        hint="Sends and campaigns call it by this name."
        placeholder="spring-sale"
        required
        value={typed}
        onChange={setTyped}
      />
      <Select
        labelled
        label="Start from"
        choices={[{ value: "", label: "A simple email" }, ...copies]}
        value={original}
        onChange={setOriginal}
      />
      {!original && <Select labelled label="Kind" choices={KINDS} value={kind} onChange={setKind} />}
    </FormDialog>
  );
}
