import type { SimulationReport } from "../../../shared/pipeline/rehearsal/simulation/types.js";
import type { Simulation } from "../schemas/simulation.js";
import { presentCause } from "./sends.js";

export function presentSimulation({ rejectedRows, ...report }: SimulationReport): Simulation {
  return {
    ...report,
    groups: report.groups.map(presentCause),
    skips: report.skips.map(presentCause),
    messages: report.messages.map((message) => ({ ...message, at: message.at.toISOString() })),
    rejected_rows: rejectedRows,
  };
}
