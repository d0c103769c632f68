import type { ReactNode } from "react";
import type { Report } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import { Card } from "../ui/card.js";
import { type Column, Table } from "../ui/table.js";
import { formatPoints, formatShare } from "./shares.js";

type Arm = Report["arms"][number];

const LIFT: Column<Arm> = {
  heading: "Lift, in points",
  cell: ({ lift }) =>
    lift && `${formatPoints(lift.difference)} (${formatPoints(lift.low)} to ${formatPoints(lift.high)})`,
  alignEnd: true,
  wideOnly: true,
};

export function TestCard({ test, arms }: { test: Report["tests"][number]; arms: Arm[] }): ReactNode {
  const title = test.step === null ? "Test" : `Test at step ${test.step}`;
  const columns: Column<Arm>[] = [
    { heading: "Arm", cell: ({ name }) => name },
    { heading: test.step === null ? "Sent" : "Journeys", cell: ({ size }) => formatCount(size), alignEnd: true },
    { heading: "Rate", cell: ({ rate }) => formatShare(rate), alignEnd: true },
    {
      heading: "95% interval",
      cell: ({ interval }) => `${formatShare(interval.low)} to ${formatShare(interval.high)}`,
      alignEnd: true,
    },
    ...(arms.some(({ lift }) => lift) ? [LIFT] : []),
  ];
  return (
    <Card flush title={title}>
      <p className="padded">
        {test.verdict} {test.pick_at && `The rest wait until ${formatMoment(test.pick_at)}.`}
      </p>
      <Table label={`Arms: ${title}`} rows={arms} keyOf={({ name }) => name} columns={columns} />
    </Card>
  );
}
