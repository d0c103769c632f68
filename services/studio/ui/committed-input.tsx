import { type ReactNode, useState } from "react";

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
  // Absent unless there is something to report.
  const [typed, setTyped] = useState<string>();

  function commit(): void {
    setTyped(undefined);
    if (typed !== undefined && typed.trim() !== value) onCommit(typed.trim());
  }

  return (
    <label className="input prefixed">
      <span className="muted">{prefix}</span>
      <input
        aria-label={label}
        placeholder={placeholder}
        spellCheck={false}
        value={typed ?? value}
        onChange={(event) => setTyped(event.target.value)}
        onBlur={commit}
        onKeyDown={(event) => {
          if (event.key !== "Enter") return;
          event.preventDefault();
          commit();
        }}
      />
    </label>
  );
}
