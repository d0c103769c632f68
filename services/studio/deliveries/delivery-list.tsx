import type { ReactNode } from "react";
import { type Params, path } from "../api/client.js";
import type { Delivery } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { formatRelative } from "../format/time.js";
import { ChannelList } from "../messages/channel-list.js";
import { CHANNELS } from "../messages/channels.js";
import { PagedList } from "../ui/paged-list.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { reasonOf } from "./reason.js";
import { recipientOf } from "./recipient.js";
import { StatusBadge } from "./status-badge.js";

const timeOf = ({ finished_at, due_at }: Delivery): string => finished_at ?? due_at;
const causeOf = (delivery: Delivery): string => delivery.problems[0]?.message ?? reasonOf(delivery);

const COLUMNS: Column<Delivery>[] = [
  {
    heading: "To",
    cell: (delivery) => (
      <>
        {recipientOf(delivery)}
        <span className="subline narrow-only">
          {delivery.template} · {CHANNELS[delivery.channel].label} · {formatRelative(timeOf(delivery))}
        </span>
        {causeOf(delivery) && <span className="subline narrow-only">{causeOf(delivery)}</span>}
      </>
    ),
  },
  {
    heading: "Message",
    wideOnly: true,
    cell: ({ channel, template }) => (
      <span className="row">
        <ChannelList channels={[channel]} />
        <span className="truncate">{template}</span>
      </span>
    ),
  },
  { heading: "Status", width: 112, cell: (delivery) => <StatusBadge delivery={delivery} /> },
  {
    heading: "Cause",
    wideOnly: true,
    cell: (delivery) => <span className="muted">{causeOf(delivery)}</span>,
  },
  {
    heading: "When",
    width: 124,
    alignEnd: true,
    wideOnly: true,
    cell: (delivery) => <Time value={timeOf(delivery)} />,
  },
];

export function DeliveryList({
  filter,
  limit,
  empty,
}: {
  filter: Params;
  limit?: number;
  empty: ReactNode;
}): ReactNode {
  return (
    <PagedList paged={usePaged<Delivery>("/deliveries", filter, limit)} empty={empty}>
      {(deliveries) => (
        <Table
          label="Deliveries"
          columns={COLUMNS}
          rows={deliveries}
          keyOf={({ id }) => id}
          linkOf={({ id }) => path`/deliveries/${id}`}
        />
      )}
    </PagedList>
  );
}
