import { Languages, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { languageName } from "../format/text.js";
import { ALL_CHANNELS, CHANNELS } from "../messages/channels.js";
import { type Changes, manifestPath } from "../templates/files.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { TextField } from "../ui/text-field.js";
import { ConsentSettings } from "./consent-settings.js";
import type { Editing } from "./editing.js";
import { removeValue, setValue } from "./manifest.js";
import type { Place } from "./outline.js";
import { addChannel, removeChannel, removeLocale } from "./structure.js";
import { TrackingSetting } from "./tracking-setting.js";

interface Props {
  editing: Editing;
  onMove: (to: Partial<Place>) => void;
  onClose: () => void;
}

export function StructureDialog({ editing, onMove, onClose }: Props): ReactNode {
  const { outline, change } = editing;

  function retitle(title: string): void {
    const { name, source } = outline;
    change({ [manifestPath(name)]: title ? setValue(source, ["title"], title) : removeValue(source, ["title"]) });
  }

  function add(changes: Changes, to: Partial<Place>): void {
    change(changes);
    onMove(to);
    onClose();
  }

  function row(label: string, Icon: LucideIcon, verb: "Add" | "Remove", onClick: () => void): ReactNode {
    return (
      <li key={label} className="row">
        <Icon className="muted" />
        <span className="grow">{label}</span>
        <Button variant={verb === "Add" ? "plain" : "quiet"} aria-label={`${verb} ${label}`} onClick={onClick}>
          {verb}
        </Button>
      </li>
    );
  }

  return (
    <Dialog title="Settings" onClose={onClose}>
      <TextField
        label="Title"
        placeholder={outline.name}
        value={String(outline.manifest.get("title") ?? "")}
        onChange={retitle}
      />
      <ul className="stack tight">
        {ALL_CHANNELS.map((tab) => {
          const { label, icon } = CHANNELS[tab];
          return outline.channels.includes(tab)
            ? row(label, icon, "Remove", () => change(removeChannel(outline, tab)))
            : row(label, icon, "Add", () => add(addChannel(outline, tab), { tab, locale: "" }));
        })}
        {outline.locales.map((code) =>
          row(languageName(code), Languages, "Remove", () => change(removeLocale(outline, code))),
        )}
      </ul>
      <ConsentSettings editing={editing} />
      {outline.channels.includes("email") && <TrackingSetting editing={editing} />}
    </Dialog>
  );
}
