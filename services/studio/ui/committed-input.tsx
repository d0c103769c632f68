import type { ReactNode } from "react";

interface Props {
  label: string;
  /** Fixed text that the value continues. */
  prefix?: string;
  placeholder?: string;
  value: string;
  onCommit: (value: string) => void;
}

/** An input for a costly change: it reports its text on Enter, or when it loses the focus. */
export function CommittedInput({ label, prefix, placeholder, value, onCommit }: Props): ReactNode {
  let committed = value;

  function commit(input: HTMLInputElement): void {
    const text = input.value.trim();
    if (text !== committed) onCommit(text);
    committed = text;
  }

  return (
    <label className="input prefixed">
      <span className="muted">{prefix}</span>
      <input
        aria-label={label}
        placeholder={placeholder}
        spellCheck={false}
        defaultValue={value}
        onBlur={(event) => commit(event.currentTarget)}
        onKeyDown={(event) => {
          if (event.key !== "Enter") return;
          event.preventDefault();
          commit(event.currentTarget);
        }}
      />
    </label>
  );
}
