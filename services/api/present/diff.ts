import type { DiffReport } from "../../../shared/pipeline/rehearsal/diff.js";
import type { DiffGroup } from "../../../shared/pipeline/rehearsal/diff-tally.js";
import type { Diff } from "../schemas/diff.js";

export function presentDiff({ counts, groups, stillFailing, rejectedRows, ...rest }: DiffReport): Diff {
  const { same, changed, newlyFailing, newlyReady } = counts;
  return {
    counts: { same, changed, newly_failing: newlyFailing, newly_ready: newlyReady },
    groups: groups.map(presentGroup),
    still_failing: stillFailing.map(presentGroup),
    ...rest,
    rejected_rows: rejectedRows,
  };
}

function presentGroup({ examples, ...group }: DiffGroup): Diff["groups"][number] {
  return { ...group, examples: examples.map(({ deliveryId, ...example }) => ({ ...example, delivery: deliveryId })) };
}
