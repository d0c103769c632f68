import { FolderOpen, Settings2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { channelChoices } from "../messages/channels.js";
import { Button } from "../ui/button.js";
import type { Choice } from "../ui/choice.js";
import { Tabs } from "../ui/tabs.js";
import { ChannelEditor } from "./channel-editor.js";
import type { Editing } from "./editing.js";
import { FilesEditor } from "./files-editor.js";
import type { Place } from "./outline.js";
import { StructureDialog } from "./structure-dialog.js";

const FILES_TAB: Choice<Place["tab"]> = { value: "files", label: "Files", icon: FolderOpen };

interface Props {
  editing: Editing;
  place: Place;
  /** The tabs that hold an error. */
  flagged: (string | undefined)[];
  onMove: (to: Partial<Place>) => void;
}

export function EditPane({ editing, place, flagged, onMove }: Props): ReactNode {
  const { channels, manifest } = editing.outline;
  const [restructuring, setRestructuring] = useState(false);
  const tabs = [...channelChoices(channels), FILES_TAB];

  return (
    <>
      <div className="pane-bar">
        <Tabs label="Channel" choices={tabs} value={place.tab} flagged={flagged} onChange={(tab) => onMove({ tab })} />
        <Button
          variant="quiet"
          icon={Settings2}
          disabled={manifest.errors.length > 0}
          onClick={() => setRestructuring(true)}
        >
          <span className="roomy-label">Settings</span>
        </Button>
      </div>
      <div className="pane-body" role="tabpanel" aria-label={tabs.find(({ value }) => value === place.tab)?.label}>
        {place.tab === "files" ? (
          <FilesEditor editing={editing} path={place.file} onOpen={(file) => onMove({ file })} />
        ) : (
          <ChannelEditor editing={editing} channel={place.tab} place={place} onMove={onMove} />
        )}
      </div>
      {restructuring && <StructureDialog editing={editing} onMove={onMove} onClose={() => setRestructuring(false)} />}
    </>
  );
}
