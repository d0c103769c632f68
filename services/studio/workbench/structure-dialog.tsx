import { Languages, type LucideIcon } from "lucide-react";
import { type ReactNode, useState } from "react";
import { languageName } from "../format/text.js";
import { ALL_CHANNELS, CHANNELS } from "../messages/channels.js";
import type { Changes } from "../templates/files.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { TextField } from "../ui/text-field.js";
import { ConsentSettings } from "./consent-settings.js";
import type { Editing } from "./editing.js";
import type { Place } from "./outline.js";
import { addChannel, addLocale, removeChannel, removeLocale } from "./structure.js";

interface Props {
  editing: Editing;
  onMove: (to: Partial<Place>) => void;
  onClose: () => void;
}

export function StructureDialog({ editing, onMove, onClose }: Props): ReactNode {
  const { outline, change } = editing;
  const [locale, setLocale] = useState("");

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
    <Dialog title="Channels, languages and kind" onClose={onClose}>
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
      <form
        className="inline-form"
        onSubmit={(event) => {
          event.preventDefault();
          add(outline.locales.includes(locale) ? {} : addLocale(outline, locale), { locale });
        }}
      >
        <TextField
          label="Add a language"
          placeholder="fr, or fr-CA"
          title="A language code, such as fr or fr-CA"
          pattern="[a-z]{2,3}(-[A-Za-z0-9]{2,8}){0,2}"
          required
          value={locale}
          onChange={setLocale}
        />
        <Button type="submit">Add</Button>
      </form>
      <ConsentSettings editing={editing} />
    </Dialog>
  );
}
