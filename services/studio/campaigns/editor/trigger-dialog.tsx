import { type ReactNode, useState } from "react";
import type { Attributes } from "../../api/types.js";
import { FormDialog } from "../../ui/form-dialog.js";
import { Select } from "../../ui/select.js";
import { change, valueAt } from "./document.js";
import { Fields } from "./fields.js";
import type { EditProps } from "./step-dialog.js";
import { type FieldForm, triggerInWords } from "./step-forms.js";

const TRIGGERS: Record<string, { label: string; fields: FieldForm[] }> = {
  event: {
    label: "Someone does something",
    fields: [
      {
        path: ["trigger", "event"],
        label: "Event",
        type: "event",
        hint: "As your application reports it, such as signed_up.",
      },
    ],
  },
  segment: {
    label: "Someone enters or leaves a segment",
    fields: [
      { path: ["trigger", "segment"], label: "Segment", type: "text" },
      { path: ["trigger", "on"], label: "When they leave it", type: "switch", on: "left" },
    ],
  },
  date: {
    label: "A date in their profile comes",
    fields: [
      { path: ["trigger", "date"], label: "Attribute", type: "text", hint: "Such as birthday or renews_at." },
      { path: ["trigger", "minus"], label: "This long before it", type: "duration", optional: true },
      { path: ["trigger", "yearly"], label: "Every year", type: "switch", on: true },
    ],
  },
};

const AS_WRITTEN = "as written";
const ONCE: FieldForm = { path: ["once"], label: "Take each person only once", type: "switch", on: true };
const ONLY_IF: FieldForm = { path: ["if"], label: "Start only if", type: "condition", optional: true };
const EXIT: FieldForm = { path: ["exit", "event"], label: "End early on the event", type: "event", optional: true };
const GOAL: FieldForm = {
  path: ["goal", "event"],
  label: "Goal",
  type: "event",
  optional: true,
  hint: "The event that counts as a conversion.",
};

const kindOf = ({ trigger }: Attributes): string =>
  Object.keys(TRIGGERS).find((key) => valueAt(trigger, [key]) !== undefined) ?? AS_WRITTEN;

export function TriggerDialog({ campaign, onEdit, onClose }: EditProps): ReactNode {
  const [before] = useState(campaign);
  const [edited, setEdited] = useState(before);
  const kind = kindOf(edited);
  const choices = Object.entries(TRIGGERS).map(([value, { label }]) => ({ value, label }));
  if (kindOf(before) === AS_WRITTEN) choices.push({ value: AS_WRITTEN, label: triggerInWords(before) });

  function choose(next: string): void {
    const isOriginal = next === kindOf(before);
    setEdited({
      ...edited,
      trigger: isOriginal ? before.trigger : { [next]: "" },
      audience: isOriginal ? before.audience : undefined,
    });
  }
  function submit(): void {
    // A goal's other keys mean nothing without its event.
    const after = valueAt(edited, GOAL.path) ? edited : { ...edited, goal: undefined };
    onEdit((source) => change(source, [], before, after));
  }

  const fields = [
    ...(TRIGGERS[kind]?.fields ?? []),
    ONCE,
    ONLY_IF,
    ...(Array.isArray(before.exit) ? [] : [EXIT]),
    GOAL,
  ];
  return (
    <FormDialog title="How it starts and ends" submitLabel="Done" onSubmit={submit} onClose={onClose}>
      <Select labelled label="Start when" choices={choices} value={kind} onChange={choose} />
      <Fields fields={fields} value={edited} onChange={setEdited} />
    </FormDialog>
  );
}
