import type { ReactNode } from "react";
import { REFRESH_MS } from "../api/query-client.js";
import type { Report } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { countOf, formatCount, humanize } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Stats } from "../ui/stats.js";
import { type Column, Table } from "../ui/table.js";
import { formatShare } from "./shares.js";
import { TestCard } from "./test-card.js";

type Totals = Pick<Report, "counts" | "value">;

const RESULTS = ["delivered", "opened", "clicked", "converted", "unsubscribed", "bounced", "complained"] as const;
const ROWS_SHOWN = 10;

const TOTALS: Column<Totals>[] = (["sent", "opened", "clicked", "converted", "unsubscribed"] as const).map(
  (metric, place) => ({
    heading: humanize(metric),
    cell: ({ counts }) => formatCount(counts[metric]),
    alignEnd: true,
    wideOnly: place > 2,
  }),
);

/** What came of the send or campaign at `route`. */
export function Results({ route }: { route: string }): ReactNode {
  const query = useResource<Report>(`${route}/report`, { refetchInterval: REFRESH_MS });
  return (
    <Loaded query={query}>
      {(report) => (
        <>
          <Card
            title="Results"
            actions={
              <a className="link" href={`/v1${route}/report.csv`} download>
                Download CSV
              </a>
            }
          >
            <Stats stats={RESULTS.map((metric) => ({ label: humanize(metric), count: report.counts[metric] }))} />
            <p className="muted">{summaryOf(report)}</p>
          </Card>
          {report.tests.map((test) => (
            <TestCard key={test.step} test={test} arms={report.arms.filter(({ step }) => step === test.step)} />
          ))}
          <Breakdowns report={report} />
        </>
      )}
    </Loaded>
  );
}

function summaryOf({ counts: { sent, opened, clicked }, machines, value }: Report): string {
  const byMachines = `Machines, counted apart, opened ${formatCount(machines.opened)} and clicked ${formatCount(machines.clicked)}.`;
  const sentences = [
    opened + clicked > 0 && sent > 0
      ? `Of ${countOf(sent, "message")}, people opened ${formatShare(opened / sent)} and clicked ${formatShare(clicked / sent)}.`
      : "No person has opened or clicked. Those are counted where tracking is set.",
    machines.opened + machines.clicked > 0 && byMachines,
    value !== 0 && `Conversions are worth ${formatCount(value)}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function Breakdowns({ report: { steps, links, timeline } }: { report: Report }): ReactNode {
  return (
    <>
      {steps.length > 1 && (
        <Card flush title="Results by step">
          <Table<Report["steps"][number]>
            label="Results by step"
            rows={steps}
            keyOf={({ step }) => step ?? 0}
            columns={[{ heading: "Step", cell: ({ step }) => step ?? "Unknown" }, ...TOTALS]}
          />
        </Card>
      )}
      {links.length > 0 && (
        <Card flush title="Most clicked links">
          <Table
            label="Most clicked links"
            rows={links.slice(0, ROWS_SHOWN)}
            keyOf={({ url }) => url}
            columns={[
              { heading: "Link", cell: ({ url }) => <span title={url}>{url}</span> },
              { heading: "Clicked", cell: ({ clicked }) => formatCount(clicked), width: 100, alignEnd: true },
            ]}
          />
        </Card>
      )}
      {timeline.length > 1 && (
        <Card flush title="Latest results">
          <Table<Report["timeline"][number]>
            label="Latest results"
            rows={timeline.slice(-ROWS_SHOWN).reverse()}
            keyOf={({ at }) => at}
            columns={[{ heading: "From", cell: ({ at }) => formatMoment(at), width: 200 }, ...TOTALS]}
          />
        </Card>
      )}
    </>
  );
}
