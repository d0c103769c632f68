import { UserRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Channel } from "../api/types.js";
import { nameOf } from "../people/name.js";
import { PersonPicker } from "../people/person-picker.js";
import type { Changes } from "../templates/files.js";
import type { Choice } from "../ui/choice.js";
import { IconButton } from "../ui/icon-button.js";
import { Select } from "../ui/select.js";
import { Tabs } from "../ui/tabs.js";
import { ContractView } from "./contract-view.js";
import { DataEditor } from "./data-editor.js";
import { LivePreview } from "./live-preview.js";
import type { PreviewSource } from "./use-preview-data.js";
import type { Review } from "./use-review.js";

type Tab = "Preview" | "Data" | "Contract";

const TABS = (["Preview", "Data", "Contract"] as const).map((value) => ({ value, label: value }));

interface Props {
  name: string;
  channel: Channel | undefined;
  review: Review;
  source: PreviewSource;
  change: (changes: Changes) => void;
}

/** The choice that is in force when it is not a sample as saved. */
function customChoice({ person, edited, sample }: PreviewSource): Choice[] {
  if (person) return [{ value: "", label: nameOf(person) }];
  if (edited) return [{ value: "", label: "Edited data" }];
  return sample === undefined ? [{ value: "", label: "No sample" }] : [];
}

export function PreviewPane({ name, channel, review, source, change }: Props): ReactNode {
  const [tab, setTab] = useState<Tab>("Preview");
  const [picking, setPicking] = useState(false);
  const custom = customChoice(source);

  return (
    <section className="pane" aria-label="Preview">
      <div className="pane-bar">
        <Tabs label="Preview" choices={TABS} value={tab} onChange={setTab} />
        <div className="row preview-source">
          <Select
            label="Preview with"
            choices={[...custom, ...source.samples.map((value) => ({ value, label: `Sample: ${value}` }))]}
            value={custom.length > 0 ? "" : (source.sample ?? "")}
            onChange={source.chooseSample}
          />
          <IconButton icon={UserRound} label="Preview as a person" onClick={() => setPicking(true)} />
        </div>
      </div>
      <div className="pane-body" role="tabpanel" aria-label={tab} tabIndex={0}>
        {tab === "Preview" && <LivePreview review={review} channel={channel} />}
        {tab === "Data" && <DataEditor name={name} source={source} change={change} />}
        {tab === "Contract" && <ContractView contract={review.contract} />}
      </div>
      {picking && <PersonPicker onPick={source.choosePerson} onClose={() => setPicking(false)} />}
    </section>
  );
}
