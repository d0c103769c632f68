import { Send, Workflow } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { FoundSend } from "../../api/schemas/segments.js";
import { path } from "../api/client.js";
import { useCampaigns } from "../api/resources.js";
import { usePaged } from "../api/use-paged.js";
import { summaryInWords } from "../campaigns/editor/schedule.js";
import { formatMoment } from "../format/time.js";
import { Card } from "../ui/card.js";
import type { Choice } from "../ui/choice.js";
import { Dialog } from "../ui/dialog.js";
import { PagedList } from "../ui/paged-list.js";
import { SearchField } from "../ui/search-field.js";
import { useDebounced } from "../ui/use-debounced.js";

const SHOWN = 6;

/** Its value is the route of a send or a campaign. */
export type Picked = Required<Choice> & { detail: string };

const pickedOf = ({ id, name, template, created_at }: FoundSend): Picked => ({
  value: path`/sends/${id}`,
  label: name ?? template,
  detail: [name && template, formatMoment(created_at)].filter(Boolean).join(" · "),
  icon: Send,
});

export function SendPicker({ onPick, onClose }: { onPick: (picked: Picked) => void; onClose: () => void }): ReactNode {
  const [search, setSearch] = useState("");
  const q = useDebounced(search.trim());
  const paged = usePaged<FoundSend>("/sends/search", { q }, SHOWN);
  const campaigns = (useCampaigns().data?.items ?? [])
    .filter(({ name }) => name.toLowerCase().includes(q.toLowerCase()))
    .map(({ name, trigger }): Picked => ({
      value: path`/campaigns/${name}`,
      label: name,
      detail: summaryInWords(trigger.summary),
      icon: Workflow,
    }));

  const list = (choices: Picked[]): ReactNode => (
    <ul className="divided">
      {choices.map((choice) => (
        <li key={choice.value}>
          <button type="button" className="list-button" onClick={() => onPick(choice)}>
            <choice.icon />
            <span className="lines">
              <strong className="truncate">{choice.label}</strong>
              <span className="muted small truncate">{choice.detail}</span>
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
  const none = q ? "No send matches." : "To find a transactional send, type its template or its id.";

  return (
    <Dialog title="Which send or campaign?" onClose={onClose}>
      <div className="row">
        <SearchField label="Search by name, template or id" maxLength={255} value={search} onChange={setSearch} />
      </div>
      <Card flush title="Sends">
        <PagedList paged={paged} empty={<p className="padded muted">{none}</p>}>
          {(sends) => list(sends.map(pickedOf))}
        </PagedList>
      </Card>
      {campaigns.length > 0 && (
        <Card flush title="Campaigns">
          {list(campaigns)}
        </Card>
      )}
    </Dialog>
  );
}
