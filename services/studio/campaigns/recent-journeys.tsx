import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { Journey } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { humanize } from "../format/text.js";
import { PersonLink } from "../people/person-link.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Dialog } from "../ui/dialog.js";
import { PagedList } from "../ui/paged-list.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { Timeline, type TimelineItem } from "../ui/timeline.js";

const PAGE_SIZE = 10;

function pathItems(journey: Journey): TimelineItem[] {
  const { state, problems, due_at: dueAt, converted_at: convertedAt } = journey;
  const items = journey.path.map(({ summary, outcome, at }): TimelineItem => ({
    title: summary,
    tone: "neutral",
    detail: outcome,
    aside: <Time value={at} />,
  }));
  const tone = state === "failed" ? "bad" : state === "done" ? "good" : "accent";
  items.push({ title: humanize(state), tone, detail: problems[0]?.message, aside: dueAt && <Time value={dueAt} /> });
  if (convertedAt) items.push({ title: "Met the goal", tone: "good", aside: <Time value={convertedAt} /> });
  return items;
}

export function RecentJourneys({ campaign }: { campaign: string }): ReactNode {
  const paged = usePaged<Journey>(path`/campaigns/${campaign}/journeys`, {}, PAGE_SIZE);
  const [shown, setShown] = useState<Journey>();
  const columns: Column<Journey>[] = [
    {
      heading: "Person",
      cell: ({ person }) => (person ? <PersonLink id={person} /> : <span className="muted">No profile</span>),
    },
    { heading: "Last step", wideOnly: true, cell: (journey) => journey.path.at(-1)?.summary ?? "None yet" },
    { heading: "State", width: 100, cell: ({ state }) => humanize(state) },
    { heading: "Began", width: 124, wideOnly: true, cell: ({ created_at }) => <Time value={created_at} /> },
    {
      heading: "Path",
      width: 90,
      alignEnd: true,
      cell: (journey) => <Button onClick={() => setShown(journey)}>Show</Button>,
    },
  ];
  return (
    <Card flush title="Recent journeys">
      <PagedList paged={paged} empty={<p className="padded muted">No journey has begun yet.</p>}>
        {(journeys) => <Table label="Recent journeys" columns={columns} rows={journeys} keyOf={({ id }) => id} />}
      </PagedList>
      {shown && (
        <Dialog title={`The path of journey ${shown.id}`} onClose={() => setShown(undefined)}>
          <Timeline items={pathItems(shown)} />
        </Dialog>
      )}
    </Card>
  );
}
