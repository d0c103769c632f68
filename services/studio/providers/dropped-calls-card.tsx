import type { ReactNode } from "react";
import { REFRESH_MS } from "../api/query-client.js";
import type { DroppedCalls, List } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatCount } from "../format/text.js";
import { Card } from "../ui/card.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";

const TITLE = "Segment calls that were dropped";

const REASONS: Record<DroppedCalls["reason"], (field: string | null) => string> = {
  anonymous: () => "Anonymous",
  invalid: (field) => (field ? `Missing or invalid ${field}` : "Not a call"),
  refused: () => "Its id or email cannot be stored",
  invalid_email: () => "Invalid email. The other traits were stored",
};

const COLUMNS: Column<DroppedCalls>[] = [
  { heading: "Call", cell: ({ type }) => type, width: 110 },
  { heading: "Why", cell: ({ reason, field }) => REASONS[reason](field) },
  { heading: "Count", cell: ({ count }) => formatCount(count), width: 100, alignEnd: true },
  { heading: "Last", cell: ({ last_at }) => <Time value={last_at} />, width: 150, wideOnly: true },
];

/** Shows nothing until a call has been dropped. */
export function DroppedCallsCard(): ReactNode {
  const rows = useResource<List<DroppedCalls>>("/dropped-calls", { refetchInterval: REFRESH_MS }).data?.items;
  if (!rows?.length) return null;
  return (
    <Card flush title={TITLE}>
      <Table
        label={TITLE}
        columns={COLUMNS}
        rows={rows}
        keyOf={({ reason, type, field }) => [reason, type, field].join()}
      />
    </Card>
  );
}
