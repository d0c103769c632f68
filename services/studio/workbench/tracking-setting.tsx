import type { ReactNode } from "react";
import { manifestPath } from "../templates/files.js";
import { Select } from "../ui/select.js";
import type { Editing } from "./editing.js";
import { keysAt, removeValue, setValue } from "./manifest.js";

const MEASURES = ["opens", "clicks"] as const;
const CHOICES = [
  { value: "", label: "As the project sets it" },
  { value: "true", label: "Count opens and clicks" },
  { value: "false", label: "Count nothing" },
];
const MIXED = { value: "mixed", label: "As written in template.yaml" };

export function TrackingSetting({ editing: { outline, change } }: { editing: Editing }): ReactNode {
  const { name, source, manifest } = outline;
  const keys = keysAt(manifest, ["tracking"]);
  const [opens = "", clicks = ""] = MEASURES.map((measure) =>
    String(manifest.getIn(keys.length > 0 ? ["tracking", measure] : ["tracking"]) ?? ""),
  );
  const isPlain = opens === clicks && CHOICES.some(({ value }) => value === opens);

  function set(chosen: string): void {
    if (chosen === MIXED.value) return;
    // Link tags are kept, whether they are set here or for the project.
    const isKeyed = keys.length > 0 || chosen === "false";
    const start = isKeyed && keys.length === 0 ? removeValue(source, ["tracking"]) : source;
    const paths =
      isKeyed && (chosen || keys.includes("utm")) ? MEASURES.map((key) => ["tracking", key]) : [["tracking"]];
    const edited = paths.reduce(
      (text, path) => (chosen ? setValue(text, path, chosen === "true") : removeValue(text, path)),
      start,
    );
    change({ [manifestPath(name)]: edited });
  }

  const choices = isPlain ? CHOICES : [...CHOICES, MIXED];
  return <Select labelled label="Tracking" choices={choices} value={isPlain ? opens : MIXED.value} onChange={set} />;
}
