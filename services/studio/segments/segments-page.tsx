import { Funnel } from "lucide-react";
import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { List, Segment } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatCount } from "../format/text.js";
import { Badge } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { type Column, Table } from "../ui/table.js";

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
  return (
    <Page title="Segments" description="Saved filters over who people are and what they did.">
      <Card flush>
        <Loaded query={query}>
          {({ items }) =>
            items.length === 0 ? (
              <EmptyState icon={Funnel} title="No segments yet">
                A segment is a YAML file in the project's <code>segments</code> folder, with a line such as{" "}
                <code>where: did purchased within 30 days</code>.
              </EmptyState>
            ) : (
              <Table label="Segments" rows={items} columns={COLUMNS} linkOf={linkOf} keyOf={linkOf} />
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
