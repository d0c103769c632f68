import { X } from "lucide-react";
import { type ReactNode, useId } from "react";
import type { FilterNames } from "../api/types.js";
import { IconButton } from "../ui/icon-button.js";
import { Select } from "../ui/select.js";
import { type Condition, isList, isRelative, KINDS, needsValue, subjectOf, TESTS } from "./conditions.js";
import { SuggestedValues } from "./suggested-values.js";

const NAME_LABELS = { attributes: "Attribute", events: "Event", templates: "Message", segments: "Segment" };
const ALL_KINDS = [{ value: "eq", label: "Profile" } as const, ...KINDS];

interface Props {
  condition: Condition;
  names: FilterNames | undefined;
  onChange: (condition: Condition) => void;
  onRemove: () => void;
}

export function ConditionRow({ condition, names, onChange, onRemove }: Props): ReactNode {
  const list = useId();
  const subject = subjectOf(condition);
  const isAttribute = subject === "attributes";
  const bound = (key: "field" | "value" | "days"): object => ({
    className: "input",
    value: condition[key] ?? "",
    onChange: (event: { target: HTMLInputElement }) => onChange({ ...condition, [key]: event.target.value }),
  });

  function chooseKind(test: Condition["test"]): void {
    const next = { ...condition, test, value: "" };
    onChange(subjectOf(next) === subject ? next : { id: condition.id, test, field: "", value: "" });
  }

  return (
    <div className="condition">
      <div className="condition-parts">
        <Select label="Kind" choices={ALL_KINDS} value={isAttribute ? "eq" : condition.test} onChange={chooseKind} />
        <input
          {...bound("field")}
          aria-label={NAME_LABELS[subject]}
          placeholder={subject === "templates" ? "Any message" : NAME_LABELS[subject]}
          list={list}
        />
        {isAttribute && (
          <Select
            label="Test"
            choices={TESTS}
            value={condition.test}
            onChange={(test) => onChange({ ...condition, test })}
          />
        )}
        {isAttribute && needsValue(condition) && (
          <input
            {...bound("value")}
            aria-label="Value"
            placeholder={isList(condition) ? "a, b, c" : isRelative(condition) ? "7 days" : "Value"}
          />
        )}
        {!isAttribute && subject !== "segments" && (
          <div className="condition-counts">
            {!condition.test.startsWith("not_") && (
              <label>
                at least <input {...bound("value")} inputMode="numeric" placeholder="1" /> times
              </label>
            )}
            <label>
              in the last <input {...bound("days")} inputMode="numeric" placeholder="any" /> days
            </label>
          </div>
        )}
        {names?.attributes.includes(condition.field) && (isList(condition) || /^(eq|ne)$/.test(condition.test)) && (
          <SuggestedValues condition={condition} onChange={onChange} />
        )}
      </div>
      <IconButton icon={X} label="Remove this condition" onClick={onRemove} />
      <datalist id={list}>
        {names?.[subject].map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </div>
  );
}
