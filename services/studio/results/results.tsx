import type { ReactNode } from "react";
import type { Report } from "../api/types.js";
import { formatCount, humanize } from "../format/text.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { type Column, Table } from "../ui/table.js";
import { ClickMap } from "./click-map.js";
import { Funnel } from "./funnel.js";
import { ResultsChart } from "./results-chart.js";
import { Share } from "./share.js";
import { TestCard } from "./test-card.js";
import { useReport } from "./use-report.js";

const STEP_COLUMNS: Column<Report["steps"][number]>[] = [
  { heading: "Step", cell: ({ step }) => step ?? "Unknown" },
  { heading: "Sent", cell: ({ counts }) => formatCount(counts.sent), alignEnd: true },
  ...(["opened", "clicked", "converted", "unsubscribed"] as const).map((metric, place) => ({
    heading: humanize(metric),
    cell: ({ counts }: Pick<Report, "counts">) => <Share counts={counts} metric={metric} />,
    alignEnd: true,
    wideOnly: place > 1,
  })),
];

/** What came of the send or campaign at `route`. */
export function Results({ route }: { route: string }): ReactNode {
  const download = (
    <a className="link" href={`/v1${route}/report.csv`} download>
      Download CSV
    </a>
  );
  return (
    <Loaded query={useReport(route)}>
      {(report) => (
        <>
          <div
            className={
              report.counts.opened + report.counts.clicked + report.counts.converted > 0
                ? "columns halves results"
                : undefined
            }
          >
            <Card title="Results" actions={download}>
              <Funnel report={report} />
            </Card>
            <ResultsChart route={route} report={report} />
          </div>
          {report.tests.map((test) => (
            <TestCard key={test.step} test={test} arms={report.arms.filter(({ step }) => step === test.step)} />
          ))}
          {report.steps.length > 1 && (
            <Card flush title="Results by step">
              <Table
                label="Results by step"
                rows={report.steps}
                keyOf={({ step }) => step ?? 0}
                columns={STEP_COLUMNS}
              />
            </Card>
          )}
          {report.links.length > 0 && <ClickMap route={route} report={report} />}
        </>
      )}
    </Loaded>
  );
}
