import { type ReactNode, useState } from "react";
import { FormDialog } from "../../ui/form-dialog.js";
import { Select } from "../../ui/select.js";
import { change } from "./document.js";
import { Fields } from "./fields.js";
import type { EditProps } from "./step-dialog.js";
import type { FieldForm } from "./step-forms.js";
import { TRIGGER_FORMS, triggerFields, triggerKindOf } from "./trigger-forms.js";

const CHOICES = Object.entries(TRIGGER_FORMS).map(([value, { label }]) => ({ value, label }));
const ONCE: FieldForm = { path: ["once"], label: "Take each person only once", type: "switch", on: true };
const OFF: FieldForm = {
  path: ["active"],
  label: "Switch it off. Journeys under way go on",
  type: "switch",
  on: false,
};
const ONLY_IF: FieldForm = { path: ["if"], label: "Start only if", type: "condition", optional: true };

export function TriggerDialog({ campaign, onEdit, onClose }: EditProps): ReactNode {
  const [before] = useState(campaign);
  const [edited, setEdited] = useState(before);
  const kind = triggerKindOf(edited);

  function choose(next: string): void {
    const { trigger, audience } = next === triggerKindOf(before) ? before : (TRIGGER_FORMS[next]?.fresh ?? {});
    // A webhook's journey is about no person.
    setEdited({ ...edited, trigger, audience, once: next === "webhook" ? undefined : edited.once });
  }

  return (
    <FormDialog
      title="How it starts"
      submitLabel="Done"
      onSubmit={() => onEdit((source) => change(source, [], before, edited))}
      onClose={onClose}
    >
      <Select
        labelled
        label="Start when"
        choices={kind ? CHOICES : [{ value: "", label: "Choose a trigger" }, ...CHOICES]}
        value={kind}
        onChange={choose}
      />
      {kind === "webhook" && (
        <p className="muted small">
          Such a journey is about no one, so it cannot send. It can update a person, or emit an event that starts
          another campaign.
        </p>
      )}
      <Fields
        key={kind}
        fields={[
          ...triggerFields(edited),
          ...(kind === "webhook" ? [] : [ONCE]),
          ONLY_IF,
          ...(before.active === false ? [] : [OFF]),
        ]}
        value={edited}
        onChange={setEdited}
      />
    </FormDialog>
  );
}
