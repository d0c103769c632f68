import { Funnel, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { List, Segment } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatCount } from "../format/text.js";
import { may } from "../team/roles.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { type Column, Table } from "../ui/table.js";
import { SegmentDialog } from "./segment-dialog.js";

/** Counting reads everyone, so it is not repeated on a timer. */
export const COUNTED = { staleTime: 10_000 };

const COLUMNS: Column<Segment>[] = [
  { heading: "Name", cell: ({ name }) => name },
  {
    heading: "Who",
    wideOnly: true,
    cell: ({ description, where }) => <span className="muted">{description ?? where}</span>,
  },
  {
    heading: "People",
    width: 130,
    alignEnd: true,
    cell: ({ count }) => (count === null ? <Badge tone="bad">Has problems</Badge> : formatCount(count)),
  },
];

const linkOf = ({ name }: Segment): string => path`/segments/${name}`;

export function SegmentsPage(): ReactNode {
  const query = useResource<List<Segment>>("/segments", COUNTED);
  const [adding, setAdding] = useState(false);
  const add = may("editor") && (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      New segment
    </Button>
  );
  return (
    <Page title="Segments" description="Saved filters over who people are and what they did." actions={add}>
      <Card flush>
        <Loaded query={query}>
          {({ items }) =>
            items.length === 0 ? (
              <EmptyState icon={Funnel} title="No segments yet">
                Save a group such as your best customers once. Then send to it, or start a campaign when someone joins
                it.
              </EmptyState>
            ) : (
              <Table label="Segments" rows={items} columns={COLUMNS} linkOf={linkOf} keyOf={linkOf} />
            )
          }
        </Loaded>
      </Card>
      {adding && <SegmentDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
