import { ArrowDown, ArrowUp, Plus, Trash2, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Attributes } from "../../api/types.js";
import { Button } from "../../ui/button.js";
import { Dialog } from "../../ui/dialog.js";
import { FormDialog } from "../../ui/form-dialog.js";
import type { KeyPath } from "../../workbench/manifest.js";
import { change, insertStep, listOf, moveStep, removeStep, valueAt } from "./document.js";
import { Fields } from "./fields.js";
import { type FieldForm, formOf, STEP_FORMS } from "./step-forms.js";
import { triggerKindOf } from "./trigger-forms.js";

const ONLY_IF: FieldForm = { path: ["if"], label: "Pass over this step unless", type: "condition", optional: true };

export interface EditProps {
  campaign: Attributes;
  /** Applies an edit to the campaign's text, and closes the dialog. */
  onEdit: (edit: (source: string) => string) => void;
  onClose: () => void;
}

type Props = EditProps & { path: KeyPath };

export function NewStepDialog(props: Props): ReactNode {
  const [step, setStep] = useState<Attributes>();
  const trigger = triggerKindOf(props.campaign);
  if (step) return <StepDialog {...props} fresh={step} />;
  return (
    <Dialog wide title="Add a step" onClose={props.onClose}>
      <div className="step-choices">
        {Object.values(STEP_FORMS).map(
          ({ name, about, icon: Icon, tone, fresh, notAfter }) =>
            fresh && (
              <button
                key={name}
                type="button"
                className="step-choice"
                data-tone={tone}
                disabled={Boolean(notAfter?.[trigger])}
                onClick={() => setStep(fresh())}
              >
                <span className="diagram-icon">
                  <Icon />
                </span>
                <span className="diagram-text">
                  <strong>{name}</strong>
                  <span className="muted small">{notAfter?.[trigger] ?? about}</span>
                </span>
              </button>
            ),
        )}
      </div>
    </Dialog>
  );
}

export function StepDialog({ campaign, path, fresh, onEdit, onClose }: Props & { fresh?: Attributes }): ReactNode {
  const siblings = listOf(valueAt(campaign, path.slice(0, -1)));
  const place = Number(path.at(-1));
  const [before] = useState(fresh ?? siblings[place] ?? {});
  const [step, setStep] = useState(before);
  const { key, form } = formOf(before);
  const arms = listOf(step[key]);
  const changed = (source: string): string => change(source, path, before, step);

  return (
    <FormDialog
      title={form.name}
      submitLabel={fresh ? "Add step" : "Done"}
      disabled={step.send === ""}
      onSubmit={() => onEdit(fresh ? (source) => insertStep(source, path, step) : changed)}
      onClose={onClose}
    >
      {key === "" && <p className="muted">Dearly does not know this step. Correct it under YAML, or remove it.</p>}
      <Fields
        key={form.arms && arms.length}
        fields={[...form.fields(step), ...(form.arms || key === "stop_unless" ? [] : [ONLY_IF])]}
        value={step}
        onChange={setStep}
      />
      {form.addArm && (
        <div className="row wrap">
          <Button icon={Plus} onClick={() => setStep({ ...step, [key]: form.addArm?.(arms) })}>
            Add a path
          </Button>
          {arms.length > 2 &&
            arms.map((_, arm) => (
              <Button
                key={arm}
                variant="quiet"
                icon={X}
                onClick={() => setStep({ ...step, [key]: arms.toSpliced(arm, 1) })}
              >
                Remove path {arm + 1}
              </Button>
            ))}
        </div>
      )}
      {!fresh && (
        <div className="row wrap">
          <Button
            icon={ArrowUp}
            disabled={place === 0}
            onClick={() => onEdit((source) => moveStep(changed(source), path, -1))}
          >
            Move up
          </Button>
          <Button
            icon={ArrowDown}
            disabled={place === siblings.length - 1}
            onClick={() => onEdit((source) => moveStep(changed(source), path, 1))}
          >
            Move down
          </Button>
          <Button icon={Trash2} onClick={() => onEdit((source) => removeStep(source, path))}>
            Remove step
          </Button>
        </div>
      )}
    </FormDialog>
  );
}
