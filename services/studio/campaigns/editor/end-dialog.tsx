import { Plus, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Attributes } from "../../api/types.js";
import { Button } from "../../ui/button.js";
import { FormDialog } from "../../ui/form-dialog.js";
import { IconButton } from "../../ui/icon-button.js";
import { change, listOf, valueAt } from "./document.js";
import { Fields } from "./fields.js";
import type { EditProps } from "./step-dialog.js";
import type { FieldForm } from "./step-forms.js";

const GOAL: FieldForm = {
  path: ["goal", "event"],
  label: "Goal",
  type: "event",
  optional: true,
  hint: "The event that counts as a conversion. It does not end the journey.",
};
const ABOUT_GOAL: FieldForm[] = [
  {
    path: ["goal", "within"],
    label: "It counts within",
    type: "duration",
    optional: true,
    hint: "By default, 7 days.",
  },
  {
    path: ["goal", "value"],
    label: "Its worth is in",
    type: "text",
    optional: true,
    hint: "An amount in the event's data, such as total.",
  },
];

function exitFields({ event }: Attributes): FieldForm[] {
  return [
    { path: ["event"], label: "On the event", type: "event", optional: true },
    {
      path: ["if"],
      label: event ? "But only if" : "Or as soon as",
      type: "condition",
      optional: true,
      readsAwaited: Boolean(event),
    },
  ];
}

/** Edits a campaign's exits and its goal. */
export function EndDialog({ campaign, onEdit, onClose }: EditProps): ReactNode {
  const [before] = useState(campaign);
  const [edited, setEdited] = useState(before);
  const [exits, setExits] = useState(() => listOf([before.exit ?? []].flat()).map((exit, id) => ({ id, exit })));
  const hasGoal = Boolean(valueAt(edited, GOAL.path));

  function submit(): void {
    const list = exits.map(({ exit }) => exit).filter((exit) => Object.keys(exit).length > 0);
    const exit = list.length > 1 || (list.length > 0 && Array.isArray(before.exit)) ? list : list[0];
    // A goal's other keys mean nothing without its event.
    onEdit((source) => change(source, [], before, { ...edited, exit, goal: hasGoal ? edited.goal : undefined }));
  }

  return (
    <FormDialog title="How it ends" submitLabel="Done" onSubmit={submit} onClose={onClose}>
      <p className="muted">A journey ends after its last step. An exit ends it sooner, wherever it is.</p>
      {exits.map(({ id, exit }, place) => (
        <div key={id} className="stack exit" role="group" aria-label={`Exit ${place + 1}`}>
          <IconButton icon={X} label={`Remove exit ${place + 1}`} onClick={() => setExits(exits.toSpliced(place, 1))} />
          <Fields
            fields={exitFields(exit)}
            value={exit}
            onChange={(next) => setExits(exits.with(place, { id, exit: next }))}
          />
        </div>
      ))}
      <div className="row">
        <Button icon={Plus} onClick={() => setExits([...exits, { id: (exits.at(-1)?.id ?? 0) + 1, exit: {} }])}>
          Add an exit
        </Button>
      </div>
      <Fields fields={[GOAL, ...(hasGoal ? ABOUT_GOAL : [])]} value={edited} onChange={setEdited} />
    </FormDialog>
  );
}
