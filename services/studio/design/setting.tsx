import { AlignCenter, AlignLeft, AlignRight, Lock, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { IconButton } from "../ui/icon-button.js";
import { Segmented } from "../ui/segmented.js";
import { TextField } from "../ui/text-field.js";
import { isSettable } from "./source/arrange.js";
import { attributeOf, type Block } from "./source/blocks.js";
import { NO_LINK, wholeLink } from "./source/links.js";

export interface SettingSpec {
  attribute: string;
  label: string;
  type: "words" | "link" | "pixels" | "colour" | "alignment";
}

const ALIGNMENTS = [
  { value: "left", label: "Left", icon: AlignLeft },
  { value: "center", label: "Centre", icon: AlignCenter },
  { value: "right", label: "Right", icon: AlignRight },
];

interface Props {
  block: Block;
  spec: SettingSpec;
  onChange: (value: string) => void;
}

/** One attribute of a block. Left empty, the layout decides it. */
export function Setting({ block, spec: { attribute, label, type }, onChange }: Props): ReactNode {
  // What is stored may differ from what is being typed, as when a link gains its https://.
  const [typed, setTyped] = useState<string>();
  const value = attributeOf(block, attribute)?.value ?? "";

  function input(shown: string, stored: (text: string) => string, props: object): ReactNode {
    const change = (text: string): void => {
      setTyped(text);
      onChange(stored(text));
    };
    return (
      <TextField {...props} label={label} value={typed ?? shown} onChange={change} onBlur={() => setTyped(undefined)} />
    );
  }

  function labelled(control: ReactNode): ReactNode {
    return (
      <div className="field">
        <span>{label}</span>
        <div className="row">{control}</div>
      </div>
    );
  }

  if (!isSettable(block, attribute)) {
    return labelled(
      <>
        <Lock className="muted" role="img" aria-label="Locked" />
        <code className="muted">{value || "Set by Liquid"}</code>
      </>,
    );
  }
  switch (type) {
    case "words":
      return input(value, (text) => text, { "data-wide": true, placeholder: "For those who cannot see it" });
    case "link": {
      const none = block.name === "mj-button" ? NO_LINK : "";
      const props = { "data-wide": true, inputMode: "url", placeholder: "example.com/sale" };
      return input(value === NO_LINK ? "" : value, (text) => wholeLink(text) || none, props);
    }
    case "pixels": {
      const stored = (text: string): string =>
        Number(text) >= 1 ? `${Math.min(Math.round(Number(text)), 2000)}px` : "";
      return input(/^([\d.]+)px$/.exec(value)?.[1] ?? "", stored, { type: "number", min: 1, placeholder: "Auto" });
    }
    case "alignment":
      return labelled(<Segmented label={label} iconsOnly choices={ALIGNMENTS} value={value} onChange={onChange} />);
    case "colour":
      return labelled(
        <>
          <input
            type="color"
            aria-label={label}
            data-unset={value === ""}
            value={/^#[\da-f]{6}$/i.test(value) ? value : "#000000"}
            onChange={(event) => onChange(event.target.value)}
          />
          {value && <IconButton icon={X} label={`Reset ${label.toLowerCase()}`} onClick={() => onChange("")} />}
        </>,
      );
  }
}
