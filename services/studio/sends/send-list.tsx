import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { Send } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { formatCount } from "../format/text.js";
import { ChannelList } from "../messages/channel-list.js";
import { PagedList } from "../ui/paged-list.js";
import { ShareBar } from "../ui/share-bar.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { StateBadge } from "./state-badge.js";
import { statsOf } from "./statuses.js";

const COLUMNS: Column<Send>[] = [
  {
    heading: "Template",
    cell: ({ template, audience, campaign }) => (
      <>
        {template}
        <span className="subline">{campaign ? `${campaign} · ${audience}` : audience}</span>
      </>
    ),
  },
  { heading: "Channels", width: 110, wideOnly: true, cell: ({ channels }) => <ChannelList channels={channels} /> },
  { heading: "State", width: 104, cell: ({ state }) => <StateBadge state={state} /> },
  { heading: "Progress", width: 150, wideOnly: true, cell: ({ counts }) => <ShareBar stats={statsOf(counts)} /> },
  {
    heading: "Sent",
    width: 96,
    alignEnd: true,
    cell: ({ counts }) => (
      <>
        {formatCount(counts.sent)}
        {counts.failed > 0 && (
          <span className="subline narrow-only toned" data-tone="bad">
            {formatCount(counts.failed)} failed
          </span>
        )}
      </>
    ),
  },
  {
    heading: "Failed",
    width: 80,
    alignEnd: true,
    wideOnly: true,
    cell: ({ counts }) => (
      <span className={counts.failed > 0 ? "toned" : "muted"} data-tone="bad">
        {formatCount(counts.failed)}
      </span>
    ),
  },
  {
    heading: "When",
    width: 124,
    alignEnd: true,
    wideOnly: true,
    cell: (send) => <Time value={send.scheduled_at ?? send.created_at} />,
  },
];

export function SendList({ campaign, empty }: { campaign?: string; empty: ReactNode }): ReactNode {
  return (
    <PagedList paged={usePaged<Send>("/sends", { campaign })} empty={empty}>
      {(sends) => (
        <Table
          label="Sends"
          columns={COLUMNS}
          rows={sends}
          keyOf={({ id }) => id}
          linkOf={({ id }) => path`/sends/${id}`}
        />
      )}
    </PagedList>
  );
}
