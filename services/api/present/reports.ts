import type * as Pipeline from "../../../shared/pipeline/results/reports/types.js";
import type { Report } from "../schemas/reports.js";
import { timeOrNull } from "./page.js";

export function presentReport({ machineReasons, ...report }: Pipeline.Report): Report {
  return {
    ...report,
    machine_reasons: machineReasons,
    timeline: report.timeline.map((stretch) => ({ ...stretch, at: stretch.at.toISOString() })),
    tests: report.tests.map(({ pickAt, pickedAt, ...test }) => ({
      ...test,
      pick_at: timeOrNull(pickAt),
      picked_at: timeOrNull(pickedAt),
    })),
  };
}
