import type { KeyboardEvent, ReactNode } from "react";
import type { Choice } from "./choice.js";

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

interface Props<Value extends string> {
  label: string;
  choices: readonly Choice<Value>[];
  value: Value;
  /** The tabs to mark as holding a problem. */
  flagged?: readonly (string | undefined)[];
  onChange: (value: Value) => void;
}

export function Tabs<Value extends string>(props: Props<Value>): ReactNode {
  const { choices, onChange } = props;

  function onKeyDown(event: KeyboardEvent<HTMLElement>): void {
    const step = STEPS[event.key];
    if (!step) return;
    const current = choices.findIndex((choice) => choice.value === props.value);
    const next = event.currentTarget.querySelectorAll("button")[(current + step + choices.length) % choices.length];
    next?.focus();
    next?.click();
  }

  return (
    <div className="tabs" role="tablist" aria-label={props.label} onKeyDown={onKeyDown}>
      {choices.map(({ value, label, icon: Icon }) => (
        <button
          key={value}
          type="button"
          role="tab"
          aria-selected={value === props.value}
          tabIndex={value === props.value ? 0 : -1}
          onClick={() => onChange(value)}
        >
          {Icon && <Icon />}
          {label}
          {props.flagged?.includes(value) && (
            <span className="dot" data-tone="bad" role="img" aria-label="has problems" />
          )}
        </button>
      ))}
    </div>
  );
}
