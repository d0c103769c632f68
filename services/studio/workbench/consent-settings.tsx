import type { ReactNode } from "react";
import { useTopicChoices } from "../api/resources.js";
import { manifestPath } from "../templates/files.js";
import { KINDS } from "../templates/kinds.js";
import { Select } from "../ui/select.js";
import type { Editing } from "./editing.js";
import { removeValue, setValue } from "./manifest.js";
import { kindOf } from "./structure.js";

/** The two settings that decide who may get a template: its kind and its topic. */
export function ConsentSettings({ editing: { outline, change } }: { editing: Editing }): ReactNode {
  const { name, source, manifest } = outline;
  const topics = useTopicChoices();
  const kind = kindOf(outline);

  function set(key: string, value: string): void {
    change({ [manifestPath(name)]: value ? setValue(source, [key], value) : removeValue(source, [key]) });
  }

  return (
    <>
      <Select labelled label="Kind" choices={KINDS} value={kind} onChange={(chosen) => set("kind", chosen)} />
      {kind === "marketing" && topics.length > 0 && (
        <Select
          labelled
          label="Topic"
          choices={[{ value: "", label: "None" }, ...topics]}
          value={String(manifest.get("topic") ?? "")}
          onChange={(chosen) => set("topic", chosen)}
        />
      )}
    </>
  );
}
