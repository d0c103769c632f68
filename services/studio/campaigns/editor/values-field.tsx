import { Plus, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { isObject } from "../../editor/json-object.js";
import { formatValue } from "../../format/text.js";
import { Button } from "../../ui/button.js";
import { IconButton } from "../../ui/icon-button.js";
import { LiquidInput } from "./liquid-input.js";
import type { FieldProps } from "./step-forms.js";

interface Row {
  id: number;
  key: string;
  value: unknown;
}

/** A number, true or false stays one where it reads back as it was typed, so 007 and 1.50 are text. */
function scalarOf(typed: string): unknown {
  if (typed === "true" || typed === "false") return typed === "true";
  return Number.isFinite(Number(typed)) && String(Number(typed)) === typed ? Number(typed) : typed;
}

/** A mapping, as rows of a name and a value. */
export function ValuesField({ field, value, onChange }: FieldProps): ReactNode {
  const { label, hint, optional, alsoReads, item = "value", textOnly } = field;
  const [rows, setRows] = useState((): Row[] => {
    const entries = isObject(value) ? Object.entries(value) : [];
    if (entries.length === 0 && !optional) entries.push(["", ""]);
    return entries.map(([key, held], id) => ({ id, key, value: held }));
  });
  if (value !== undefined && !isObject(value))
    return <p className="muted small">{label} is not a set of names and values, so it is changed under YAML.</p>;

  function show(next: Row[]): void {
    setRows(next);
    onChange(next.length > 0 ? Object.fromEntries(next.map((row) => [row.key.trim(), row.value])) : "");
  }
  return (
    <fieldset className="step-fields">
      <legend>{label}</legend>
      {rows.map((row, index) => {
        const set = (part: Partial<Row>): void => show(rows.with(index, { ...row, ...part }));
        const isRepeat = rows.slice(0, index).some(({ key }) => key.trim() === row.key.trim());
        return (
          <div key={row.id} className="value-row">
            <input
              ref={(input) => input?.setCustomValidity(isRepeat ? "This name is used above." : "")}
              className="input"
              aria-label={`Name of ${item} ${index + 1}`}
              placeholder="Name"
              required
              spellCheck={false}
              value={row.key}
              onChange={(event) => set({ key: event.target.value })}
            />
            {typeof row.value === "object" && row.value !== null ? (
              <code className="truncate" title="Change this under YAML">
                {formatValue(row.value)}
              </code>
            ) : (
              <LiquidInput
                label={`Value of ${row.key.trim() || `${item} ${index + 1}`}`}
                placeholder="Value"
                alsoReads={alsoReads}
                value={formatValue(row.value)}
                onChange={(typed) => set({ value: textOnly ? typed : scalarOf(typed) })}
              />
            )}
            <IconButton
              icon={X}
              label={`Remove ${item} ${index + 1}`}
              disabled={!optional && rows.length === 1}
              onClick={() => show(rows.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      <div className="row wrap">
        <Button icon={Plus} onClick={() => show([...rows, { id: (rows.at(-1)?.id ?? 0) + 1, key: "", value: "" }])}>
          Add {/^[aeiou]/.test(item) ? "an" : "a"} {item}
        </Button>
        {hint && <span className="muted small grow">{hint}</span>}
      </div>
    </fieldset>
  );
}
