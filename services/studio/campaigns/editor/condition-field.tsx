import { Plus, X } from "lucide-react";
import { type ReactNode, useId, useState } from "react";
import { useCompletions } from "../../api/resources.js";
import { humanize } from "../../format/text.js";
import { Button } from "../../ui/button.js";
import { IconButton } from "../../ui/icon-button.js";
import { Select } from "../../ui/select.js";
import { TextField } from "../../ui/text-field.js";
import {
  COMPARISONS,
  parseCondition,
  SOURCES,
  takesValue,
  type Test,
  typedOf,
  valueOf,
  writeCondition,
} from "./conditions.js";
import type { FieldForm } from "./step-forms.js";

const choicesOf = <Key extends string>(words: Record<Key, string>): { value: Key; label: string }[] =>
  (Object.entries(words) as [Key, string][]).map(([value, label]) => ({ value, label }));

interface Props {
  field: FieldForm;
  value: string;
  onChange: (condition: string) => void;
}

export function ConditionField({ field: { label, hint, optional, readsAwaited }, value, onChange }: Props): ReactNode {
  const id = useId();
  const known = useCompletions()?.keys ?? [];
  const blank: Test = { source: readsAwaited ? "awaited" : "customer", key: "", comparison: "==", value: "" };
  const [tests, setTests] = useState(() => (value === "" && !optional ? [blank] : parseCondition(value)));
  if (!tests)
    return (
      <TextField
        label={label}
        hint="This condition is written in Liquid."
        required={!optional}
        value={value}
        onChange={onChange}
      />
    );

  function show(next: Test[]): void {
    setTests(next);
    onChange(writeCondition(next));
  }
  const sources = choicesOf(SOURCES).flatMap((choice) =>
    readsAwaited || choice.value !== "awaited" ? { ...choice, label: humanize(choice.label) } : [],
  );
  return (
    <fieldset className="step-fields">
      <legend>{label}</legend>
      {tests.map((test, index) => {
        const set = (part: Partial<Test>): void => show(tests.with(index, { ...test, ...part }));
        const prefix = `${test.source === "awaited" ? "event" : test.source}.`;
        return (
          <div key={index} className="row wrap">
            <Select label="Whose" choices={sources} value={test.source} onChange={(source) => set({ source })} />
            <input
              className="input"
              aria-label="Attribute"
              placeholder="plan"
              required
              pattern="[\p{L}\p{N}_.\-]+"
              title="Letters, digits and underscores, with no spaces"
              list={`${id}-${index}`}
              value={test.key}
              onChange={(event) => set({ key: event.target.value })}
            />
            <datalist id={`${id}-${index}`}>
              {known.flatMap((key) =>
                key.startsWith(prefix) && !key.includes("[") ? (
                  <option key={key} value={key.slice(prefix.length)} />
                ) : (
                  []
                ),
              )}
            </datalist>
            <Select
              label="Comparison"
              choices={choicesOf(COMPARISONS)}
              value={test.comparison}
              onChange={(comparison) => set({ comparison })}
            />
            {takesValue(test) && (
              <input
                className="input"
                aria-label="Value"
                required
                value={typedOf(test.value)}
                onChange={(event) => set({ value: valueOf(event.target.value) })}
              />
            )}
            {(optional || tests.length > 1) && (
              <IconButton label="Remove this test" icon={X} onClick={() => show(tests.toSpliced(index, 1))} />
            )}
          </div>
        );
      })}
      <div className="row wrap">
        <Button icon={Plus} onClick={() => show([...tests, blank])}>
          {tests.length > 0 ? "And" : "Add a condition"}
        </Button>
        {hint && <span className="muted small">{hint}</span>}
      </div>
    </fieldset>
  );
}
