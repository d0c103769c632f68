import type { ReactNode } from "react";
import type { Choice } from "./choice.js";

interface Props<Value extends string> {
  label: string;
  choices: readonly Choice<Value>[];
  value: Value;
  iconsOnly?: boolean;
  onChange: (value: Value) => void;
}

export function Segmented<Value extends string>(props: Props<Value>): ReactNode {
  return (
    <div className="segmented" role="group" aria-label={props.label}>
      {props.choices.map(({ value, label, icon: Icon }) => (
        <button
          key={value}
          type="button"
          aria-pressed={value === props.value}
          title={props.iconsOnly ? label : undefined}
          onClick={() => props.onChange(value)}
        >
          {Icon && <Icon />}
          <span className={props.iconsOnly ? "visually-hidden" : undefined}>{label}</span>
        </button>
      ))}
    </div>
  );
}
