import { Braces } from "lucide-react";
import { type ReactNode, useId, useRef, useState } from "react";
import { humanize } from "../../format/text.js";
import { Button } from "../../ui/button.js";
import { IconButton } from "../../ui/icon-button.js";
import { Select } from "../../ui/select.js";
import { SOURCES } from "./conditions.js";
import { KnownKeys } from "./known-keys.js";
import type { FieldForm } from "./step-forms.js";

const ROOTS = { ...SOURCES, secrets: "the secret", response: "the answer's" };
const USUAL = ["customer", "event", "trigger", "journey"] as const;
const KEY = /^[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)*$/u;

interface Props {
  label: string;
  placeholder?: string;
  required?: boolean;
  alsoReads?: FieldForm["alsoReads"];
  value: string;
  onChange: (value: string) => void;
}

/** Text that may hold data, with a form that writes the Liquid for it. */
export function LiquidInput({ label, alsoReads, value, onChange, ...props }: Props): ReactNode {
  const list = useId();
  const input = useRef<HTMLInputElement>(null);
  const [root, setRoot] = useState<keyof typeof ROOTS>(alsoReads === "response" ? alsoReads : "customer");
  // Absent while the form is closed.
  const [key, setKey] = useState<string>();
  const roots = [...USUAL, ...(alsoReads ? [alsoReads] : [])];
  const isKey = KEY.test(key?.trim() ?? "");

  function insert(): void {
    if (!isKey || !input.current) return;
    const { selectionStart: start, selectionEnd: end } = input.current;
    onChange(`${value.slice(0, start ?? undefined)}{{ ${root}.${key?.trim()} }}${value.slice(end ?? value.length)}`);
    setKey(undefined);
    input.current.focus();
  }

  return (
    <>
      <span className="liquid-input">
        <input
          {...props}
          ref={input}
          className="input"
          aria-label={label}
          spellCheck={false}
          value={value}
          onChange={(event) => onChange(event.target.value)}
        />
        <IconButton
          icon={Braces}
          label={`Insert data: ${label}`}
          aria-expanded={key !== undefined}
          onClick={() => setKey(key === undefined ? "" : undefined)}
        />
      </span>
      {key !== undefined && (
        <div className="row insert-data" role="group" aria-label="Data to insert">
          <Select
            label="Whose"
            choices={roots.map((one) => ({ value: one, label: humanize(ROOTS[one]) }))}
            value={root}
            onChange={setRoot}
          />
          <input
            className="input"
            aria-label="Attribute"
            placeholder="first_name"
            autoFocus
            list={list}
            value={key}
            onChange={(event) => setKey(event.target.value)}
            onKeyDown={(event) => {
              if (event.key !== "Enter") return;
              event.preventDefault();
              insert();
            }}
          />
          <KnownKeys id={list} root={root} />
          <Button disabled={!isKey} onClick={insert}>
            Insert
          </Button>
        </div>
      )}
    </>
  );
}
