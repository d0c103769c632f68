import type { ReactNode } from "react";
import { withParams } from "../api/client.js";
import type { SendDraft } from "../api/planning-types.js";
import type { List } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Card } from "../ui/card.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";

const COLUMNS: Column<SendDraft>[] = [
  {
    heading: "Draft",
    cell: ({ name, template }) => (
      <>
        {name ?? template ?? "Untitled"}
        {name && <span className="subline">{template}</span>}
      </>
    ),
  },
  { heading: "Saved", width: 124, alignEnd: true, cell: ({ updated_at }) => <Time value={updated_at} /> },
];

export function DraftList(): ReactNode {
  const drafts = useResource<List<SendDraft>>("/drafts").data?.items ?? [];
  if (drafts.length === 0) return null;
  return (
    <Card flush>
      <Table
        label="Drafts"
        columns={COLUMNS}
        rows={drafts}
        keyOf={({ id }) => id}
        linkOf={({ id }) => withParams("/sends/new", { draft: id })}
      />
    </Card>
  );
}
