import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path } from "../api/client.js";
import { useTemplates } from "../api/resources.js";
import type { Brand, MessageKind } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";
import { createCopy, createEmail } from "./create-template.js";
import { DesignChoice } from "./design-choice.js";
import type { DesignName } from "./designs.js";
import { KINDS } from "./kinds.js";
import { nameFor } from "./naming.js";

export function NewTemplateDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  const [typed, setTyped] = useState("");
  const [kind, setKind] = useState<MessageKind>("marketing");
  const [original, setOriginal] = useState("");
  const [design, setDesign] = useState<DesignName>("letter");
  // Absent until one is chosen, and "" for none.
  const [chosenLayout, setChosenLayout] = useState<string>();
  const brand = useResource<Brand>("/brand");
  const templates = useTemplates().data?.items ?? [];

  const title = typed.trim();
  const name = nameFor(
    title,
    templates.map((template) => template.name),
  );
  const copies = templates.map(({ name, title = name }) => ({ value: name, label: `A copy of ${title}` }));
  const layouts = brand.data?.layouts ?? [];

  const create = useMutation({
    mutationFn: async () => {
      const known = (brand.data ?? (await brand.refetch()).data)?.layouts;
      const layout = known?.find((found) => found.name === (chosenLayout ?? found.name));
      await (original ? createCopy(original, name, title) : createEmail({ name, title, kind, design, layout }));
      return name;
    },
    onSuccess: (created) => navigate(path`/templates/${created}`),
  });

  return (
    <FormDialog title="New template" submitLabel="Create" request={create} onSubmit={create.mutate} onClose={onClose}>
      <TextField
        label="Title"
        hint={title ? `Campaigns and the API will call it ${name}.` : "You can change it later."}
        placeholder="Spring sale"
        required
        pattern=".*\S.*"
        maxLength={200}
        value={typed}
        onChange={setTyped}
      />
      <Select
        labelled
        label="Start from"
        choices={[{ value: "", label: "A design" }, ...copies]}
        value={original}
        onChange={setOriginal}
      />
      {!original && <DesignChoice value={design} onChange={setDesign} />}
      {!original && layouts.length > 0 && (
        <Select
          labelled
          label="Header, footer and style"
          choices={[
            ...layouts.map(({ name }) => ({ value: name, label: `The ${name} layout` })),
            { value: "", label: "None" },
          ]}
          value={chosenLayout ?? layouts[0]?.name ?? ""}
          onChange={setChosenLayout}
        />
      )}
      {!original && <Select labelled label="Kind" choices={KINDS} value={kind} onChange={setKind} />}
    </FormDialog>
  );
}
