import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { Send } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { audienceOf, templatesOf } from "../changes/send-facts.js";
import { formatCount } from "../format/text.js";
import { formatRelative } from "../format/time.js";
import { ChannelList } from "../messages/channel-list.js";
import { PagedList } from "../ui/paged-list.js";
import { ShareBar } from "../ui/share-bar.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { StateBadge } from "./state-badge.js";
import { statsOf } from "./statuses.js";

/** For a scheduled send, when the first message leaves. */
function timeOf({ state, next_due_at, scheduled_at, created_at }: Send): string {
  return (state === "scheduled" ? next_due_at : scheduled_at) ?? created_at;
}

const COLUMNS: Column<Send>[] = [
  {
    heading: "Send",
    cell: (send) => (
      <>
        {send.name ?? templatesOf(send)}
        <span className="subline">
          {[send.name && templatesOf(send), send.campaign, audienceOf(send)].filter(Boolean).join(" · ")}
        </span>
        <span className="subline narrow-only">{formatRelative(timeOf(send))}</span>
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
    cell: (send) => <Time value={timeOf(send)} />,
  },
];

export function SendList({
  campaign,
  tests,
  empty,
}: {
  campaign?: string;
  tests?: "only" | "none";
  empty: ReactNode;
}): ReactNode {
  return (
    <PagedList paged={usePaged<Send>("/sends", { campaign, tests })} empty={empty}>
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
