import { Plus, X } from "lucide-react";
import { type ReactNode, useId, useState } from "react";
import { humanize } from "../../format/text.js";
import { Button } from "../../ui/button.js";
import { IconButton } from "../../ui/icon-button.js";
import { Select } from "../../ui/select.js";
import { TextField } from "../../ui/text-field.js";
import {
  COMPARISONS,
  type Condition,
  parseCondition,
  SOURCES,
  takesValue,
  type Test,
  typedOf,
  valueOf,
  writeCondition,
} from "./conditions.js";
import { KnownKeys } from "./known-keys.js";
import type { FieldForm } from "./step-forms.js";

const choicesOf = <Key extends string>(words: Record<Key, string>): { value: Key; label: string }[] =>
  (Object.entries(words) as [Key, string][]).map(([value, label]) => ({ value, label }));

const JOINERS = choicesOf({ and: "All of these hold", or: "Any of these holds" });

interface Props {
  field: FieldForm;
  value: string;
  onChange: (condition: string) => void;
}

export function ConditionField({ field: { label, hint, optional, readsAwaited }, value, onChange }: Props): ReactNode {
  const id = useId();
  const blank: Test = { source: readsAwaited ? "awaited" : "customer", key: "", comparison: "==", value: "" };
  const [condition, setCondition] = useState((): Condition | undefined =>
    value === "" && !optional ? { joiner: "and", tests: [blank] } : parseCondition(value),
  );
  if (!condition)
    return (
      <TextField
        label={label}
        hint="This condition is written in Liquid."
        required={!optional}
        value={value}
        onChange={onChange}
      />
    );

  const { joiner, tests } = condition;
  function show(nextTests: Test[], nextJoiner = joiner): void {
    const next = { joiner: nextJoiner, tests: nextTests };
    setCondition(next);
    onChange(writeCondition(next));
  }
  const sources = choicesOf(SOURCES).flatMap((choice) =>
    readsAwaited || choice.value !== "awaited" ? { ...choice, label: humanize(choice.label) } : [],
  );
  return (
    <fieldset className="step-fields">
      <legend>{label}</legend>
      {tests.length > 1 && (
        <Select label="Match" choices={JOINERS} value={joiner} onChange={(next) => show(tests, next)} />
      )}
      {tests.map((test, index) => {
        const set = (part: Partial<Test>): void => show(tests.with(index, { ...test, ...part }));
        return (
          <div key={index} className="test-row">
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
            <KnownKeys id={`${id}-${index}`} root={test.source === "awaited" ? "event" : test.source} />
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
          {tests.length > 0 ? humanize(joiner) : "Add a condition"}
        </Button>
        {hint && <span className="muted small">{hint}</span>}
      </div>
    </fieldset>
  );
}
