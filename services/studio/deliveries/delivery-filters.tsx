import type { ReactNode } from "react";
import type { Page, Send } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { humanize } from "../format/text.js";
import { formatRelative } from "../format/time.js";
import { ALL_CHANNELS, channelChoices } from "../messages/channels.js";
import { STATUS_TONES } from "../sends/statuses.js";
import type { Choice } from "../ui/choice.js";
import { SearchField } from "../ui/search-field.js";
import { Select } from "../ui/select.js";
import { useQueryParam } from "../ui/use-query-param.js";

const STATUSES = [
  { value: "", label: "Any status" },
  ...Object.keys(STATUS_TONES).map((value) => ({ value, label: humanize(value) })),
];
const CHANNELS: Choice[] = [{ value: "", label: "Any channel" }, ...channelChoices(ALL_CHANNELS)];

/** The recent sends, and the chosen one even when it is older. */
function sendChoices(recent: Send[], chosen: string): Choice[] {
  const choices = recent.map(({ id, name, template, created_at }) => ({
    value: id,
    label: `${name ?? template}, ${formatRelative(created_at)}`,
  }));
  const older = chosen && !recent.some(({ id }) => id === chosen) ? [{ value: chosen, label: chosen }] : [];
  return [{ value: "", label: "Any send" }, ...older, ...choices];
}

export function DeliveryFilters({ withStatus }: { withStatus?: boolean }): ReactNode {
  const [to, setTo] = useQueryParam("to");
  const [status, setStatus] = useQueryParam("status");
  const [channel, setChannel] = useQueryParam("channel");
  const [send, setSend] = useQueryParam("send");
  const recent = useResource<Page<Send>>("/sends?limit=30").data?.items ?? [];

  return (
    <div className="row wrap" role="search">
      <SearchField label="Search by email or phone" value={to} onChange={setTo} />
      {withStatus && <Select label="Status" choices={STATUSES} value={status} onChange={setStatus} />}
      <Select label="Channel" choices={CHANNELS} value={channel} onChange={setChannel} />
      <Select label="Send" choices={sendChoices(recent, send)} value={send} onChange={setSend} />
    </div>
  );
}
