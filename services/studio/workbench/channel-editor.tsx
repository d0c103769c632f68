import { FileWarning } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Channel } from "../api/types.js";
import { languageName } from "../format/text.js";
import { Button } from "../ui/button.js";
import { EmptyState } from "../ui/empty-state.js";
import { Segmented } from "../ui/segmented.js";
import { AddLanguage } from "./add-language.js";
import type { Editing } from "./editing.js";
import { EmailBodyEditor } from "./email-body-editor.js";
import { FieldEditor } from "./field-editor.js";
import { fieldsOf } from "./fields.js";
import type { Place } from "./outline.js";

interface Props {
  editing: Editing;
  channel: Channel;
  place: Place;
  onMove: (to: Partial<Place>) => void;
}

export function ChannelEditor({ editing, channel, place, onMove }: Props): ReactNode {
  const { manifest, locales } = editing.outline;
  const [showingAll, setShowingAll] = useState(false);

  if (manifest.errors.length > 0) {
    const open = <Button onClick={() => onMove({ tab: "files", file: undefined })}>Open template.yaml</Button>;
    return (
      <EmptyState icon={FileWarning} title="template.yaml cannot be read" action={open}>
        Fix the file, and its fields will show here again.
      </EmptyState>
    );
  }

  const fields = fieldsOf(manifest, channel, place.locale);
  const shown = fields.filter(({ rare, node }) => showingAll || !rare || node);
  const languages = ["", ...locales].map((value) => ({ value, label: value ? languageName(value) : "Default" }));

  return (
    <>
      <div className="field-list">
        <div className="field-row">
          <span className="muted">Language</span>
          <div className="row wrap">
            <Segmented
              label="Language"
              choices={languages}
              value={place.locale}
              onChange={(locale) => onMove({ locale })}
            />
            <AddLanguage editing={editing} place={place} onMove={onMove} />
          </div>
        </div>
        {shown.map((field) => (
          <FieldEditor key={field.path.join()} editing={editing} field={field} />
        ))}
        {shown.length < fields.length && (
          <button type="button" className="more-fields" onClick={() => setShowingAll(true)}>
            More fields
          </button>
        )}
      </div>
      {channel === "email" && <EmailBodyEditor editing={editing} place={place} onMove={onMove} />}
    </>
  );
}
