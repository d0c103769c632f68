import { type ReactNode, useId, useState } from "react";
import { useCompletions, useTemplates } from "../../api/resources.js";
import type { Attributes, FilterNames } from "../../api/types.js";
import { useResource } from "../../api/use-resource.js";
import { formatValue } from "../../format/text.js";
import { Checkbox } from "../../ui/checkbox.js";
import type { Choice } from "../../ui/choice.js";
import { Select } from "../../ui/select.js";
import { TextField } from "../../ui/text-field.js";
import { ConditionField } from "./condition-field.js";
import { valueAt, withValue } from "./document.js";
import { LiquidInput } from "./liquid-input.js";
import { ScheduleField } from "./schedule-field.js";
import type { FieldForm, FieldProps } from "./step-forms.js";
import { ValuesField } from "./values-field.js";

const UNITS = ["minutes", "hours", "days", "weeks"].map((unit) => ({ value: unit, label: unit }));

function DurationField({ field: { label, hint, optional }, value, onChange }: FieldProps): ReactNode {
  const [, amount = "", written = ""] = /^([\d.]*)\s*(.*)$/.exec(formatValue(value).trim()) ?? [];
  const [unit, setUnit] = useState(
    written === "" ? "days" : (UNITS.find((one) => one.value.startsWith(written))?.value ?? written),
  );
  const units = UNITS.some((one) => one.value === unit) ? UNITS : [{ value: unit, label: unit }, ...UNITS];
  function set(nextAmount: string, nextUnit: string): void {
    setUnit(nextUnit);
    onChange(nextAmount && `${nextAmount} ${nextAmount === "1" ? nextUnit.replace(/(?<=...)s$/, "") : nextUnit}`);
  }
  return (
    <fieldset className="step-fields">
      <legend>{label}</legend>
      <div className="row">
        <input
          className="input"
          aria-label={label}
          type="number"
          min={0}
          step="any"
          required={!optional}
          value={amount}
          onChange={(event) => set(event.target.value, unit)}
        />
        <Select label="Unit" choices={units} value={unit} onChange={(next) => set(amount, next)} />
      </div>
      {hint && <p className="muted small">{hint}</p>}
    </fieldset>
  );
}

function TemplateField({ field, value, onChange }: FieldProps): ReactNode {
  const chosen = formatValue(value);
  const names = new Set([chosen, ...(useTemplates().data?.items ?? []).map(({ name }) => name)]);
  const choices = [...names].sort().map((name) => ({ value: name, label: name || "Choose a template" }));
  return <Select labelled label={field.label} choices={choices} value={chosen} onChange={onChange} />;
}

function ChannelsField({ field, whole, value, onChange }: FieldProps): ReactNode {
  const chosen = Array.isArray(value) ? value.map(String) : [];
  const has = useTemplates().data?.items.find(({ name }) => name === whole.send)?.channels ?? [];
  const channels = [...new Set([...has, ...chosen])];
  if (channels.length < 2) return null;
  return (
    <fieldset className="step-fields">
      <legend>{field.label}</legend>
      {channels.map((channel) => (
        <Checkbox
          key={channel}
          checked={chosen.includes(channel)}
          onChange={(isOn) => {
            const next = isOn ? [...chosen, channel] : chosen.filter((other) => other !== channel);
            onChange(next.length > 0 ? next : "");
          }}
        >
          {channel}
        </Checkbox>
      ))}
      <p className="muted small">With none ticked, it goes on them all.</p>
    </fieldset>
  );
}

/** What the file says stays a choice, though the form would not offer it. */
function ChoiceField({ field, choices, value, onChange }: FieldProps & { choices: Choice[] }): ReactNode {
  const chosen = formatValue(value);
  const all = choices.some((choice) => choice.value === chosen)
    ? choices
    : [...choices, { value: chosen, label: chosen }];
  return (
    <Select labelled required={!field.optional} label={field.label} choices={all} value={chosen} onChange={onChange} />
  );
}

function SegmentField(props: FieldProps): ReactNode {
  const names = useResource<FilterNames>("/filters/names").data?.segments ?? [];
  const { type, optional } = props.field;
  const inSegment = (name: string): string => `in segment ${name.includes(" ") ? `"${name}"` : name}`;
  const choices =
    type === "segment"
      ? [
          { value: "", label: names.length > 0 ? "Choose a segment" : "Make one under Segments first" },
          ...names.map((name) => ({ value: name, label: name })),
        ]
      : [
          { value: "", label: optional ? "Whoever the call names" : "Choose who" },
          { value: "all", label: "Everyone" },
          ...names.map((name) => ({ value: inSegment(name), label: `People in ${name}` })),
          ...names.map((name) => ({ value: `not ${inSegment(name)}`, label: `People not in ${name}` })),
        ];
  return <ChoiceField {...props} choices={choices} />;
}

function LiquidField({ field: { label, hint, optional, alsoReads }, value, onChange }: FieldProps): ReactNode {
  return (
    <fieldset className="step-fields">
      <legend>{label}</legend>
      <LiquidInput
        label={label}
        required={!optional}
        alsoReads={alsoReads}
        value={formatValue(value)}
        onChange={onChange}
      />
      {hint && <p className="muted small">{hint}</p>}
    </fieldset>
  );
}

function useSuggestions(type: FieldForm["type"]): string[] | undefined {
  const known = useCompletions();
  if (type === "zone") return Intl.supportedValuesOf("timeZone");
  if (type === "attribute") return known?.keys.flatMap((key) => /^customer\.([^[]+)$/.exec(key)?.[1] ?? []) ?? [];
  return type === "event" ? (known?.events ?? []) : undefined;
}

function Field(props: FieldProps): ReactNode {
  const { field, value, onChange } = props;
  const { type, label, hint, optional, on } = field;
  const id = useId();
  const suggestions = useSuggestions(type);
  if (type === "liquid") return <LiquidField {...props} />;
  if (type === "values") return <ValuesField {...props} />;
  if (type === "schedule") return <ScheduleField {...props} />;
  if (type === "choice") return <ChoiceField {...props} choices={field.choices ?? []} />;
  if (type === "segment" || type === "audience") return <SegmentField {...props} />;
  if (type === "duration") return <DurationField {...props} />;
  if (type === "template") return <TemplateField {...props} />;
  if (type === "channels") return <ChannelsField {...props} />;
  if (type === "condition") return <ConditionField field={field} value={formatValue(value)} onChange={onChange} />;
  if (type === "switch")
    return (
      <Checkbox checked={value === on} onChange={(isOn) => onChange(isOn ? on : "")}>
        {label}
      </Checkbox>
    );
  const common = { label, hint, required: !optional, value: formatValue(value) };
  if (type === "number")
    return (
      <TextField
        {...common}
        type="number"
        min={0}
        max={100}
        step="any"
        onChange={(typed) => onChange(typed && Number(typed))}
      />
    );
  return (
    <>
      <TextField {...common} type={type === "time" ? type : "text"} list={suggestions && id} onChange={onChange} />
      {suggestions && (
        <datalist id={id}>
          {suggestions.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
      )}
    </>
  );
}

interface Props {
  fields: readonly FieldForm[];
  value: Attributes;
  onChange: (value: Attributes) => void;
}

/** A key that need not be there is removed when its field is emptied. */
export function Fields({ fields, value, onChange }: Props): ReactNode {
  return fields.map((field) => {
    const mayGo = field.optional || field.type === "switch" || field.type === "channels";
    const set = (next: unknown): void =>
      onChange((withValue(value, field.path, mayGo && next === "" ? undefined : next) ?? {}) as Attributes);
    return (
      <Field key={field.path.join()} field={field} whole={value} value={valueAt(value, field.path)} onChange={set} />
    );
  });
}
