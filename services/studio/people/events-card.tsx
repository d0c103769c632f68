import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { PersonEvent } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { formatValue } from "../format/text.js";
import { Card } from "../ui/card.js";
import { PagedList } from "../ui/paged-list.js";
import { Time } from "../ui/time.js";
import { Timeline, type TimelineItem } from "../ui/timeline.js";

const PAGE_SIZE = 5;

function itemOf({ name, data, timestamp }: PersonEvent): TimelineItem {
  const detail = Object.keys(data).length > 0 && <code>{formatValue(data)}</code>;
  return { title: name, tone: "accent", detail, aside: <Time value={timestamp} /> };
}

export function EventsCard({ person }: { person: string }): ReactNode {
  const paged = usePaged<PersonEvent>(path`/people/${person}/events`, {}, PAGE_SIZE);
  return (
    <Card flush title="Events">
      <PagedList paged={paged} empty={<p className="padded muted">None reported.</p>}>
        {(events) => (
          <div className="padded">
            <Timeline items={events.map(itemOf)} />
          </div>
        )}
      </PagedList>
    </Card>
  );
}
