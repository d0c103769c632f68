import { type ReactNode, useState } from "react";
import type { ReadOptions } from "../api/types.js";
import { CommittedInput } from "../ui/committed-input.js";
import { Select } from "../ui/select.js";

const AUTOMATIC = { value: "", label: "Automatic" };
const CHOSEN = [
  {
    key: "date_order",
    label: "Dates",
    choices: [
      { value: "day-first", label: "Day first: 31/12" },
      { value: "month-first", label: "Month first: 12/31" },
    ],
  },
  {
    key: "decimal",
    label: "Numbers",
    choices: [
      { value: "point", label: "1,234.56" },
      { value: "comma", label: "1.234,56" },
    ],
  },
] as const;
const TYPED = [
  { key: "default_country", label: "Country of local phone numbers", placeholder: "Such as US" },
  { key: "sheet", label: "Worksheet", placeholder: "Automatic" },
  { key: "encoding", label: "Encoding", placeholder: "Automatic" },
] as const;

interface Props {
  options: ReadOptions;
  /** Opens it. It then stays open, so that it does not fold away under the hand that fixes the file. */
  needed: boolean;
  onChange: (options: ReadOptions) => void;
}

/** For what a file leaves open. */
export function ReadingOptions({ options, needed, onChange }: Props): ReactNode {
  const set = (key: string, value: string): void => onChange({ ...options, [key]: value || undefined });
  const [open, setOpen] = useState([...CHOSEN, ...TYPED].some(({ key }) => options[key]));
  if (needed && !open) setOpen(true);
  return (
    <details open={open}>
      <summary>How to read the file</summary>
      <div className="reading-options">
        {CHOSEN.map(({ key, label, choices }) => (
          <Select
            key={key}
            labelled
            label={label}
            choices={[AUTOMATIC, ...choices]}
            value={options[key] ?? ""}
            onChange={(value) => set(key, value)}
          />
        ))}
        {TYPED.map(({ key, ...look }) => (
          <div key={key} className="field">
            <span>{look.label}</span>
            <CommittedInput {...look} value={options[key] ?? ""} onCommit={(value) => set(key, value)} />
          </div>
        ))}
      </div>
    </details>
  );
}
