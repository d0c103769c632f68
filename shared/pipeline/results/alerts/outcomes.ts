import { groupBy } from "../../../core/lists.js";
import { findHealed, findJourneyFailures, findRecentOutcomes } from "../../../store/results/alert-evidence.js";
import type { Condition } from "../../../store/results/alerts.js";
import type { OutcomeCount } from "../../../store/upkeep/outcomes.js";
import type { Dearly } from "../../runtime/open.js";
import { writtenPath } from "../../upkeep/written-path.js";
import { applyBrake, handOffsIn } from "./brake.js";
import { type Check, keyOf, type Known } from "./check.js";
import { after, hasEased, type Rate, rateSince, riseIn, sumOf, THRESHOLDS } from "./rates.js";
import { causeOf, counted, shareOf, subjectOf } from "./wording.js";

type Kind = keyof typeof THRESHOLDS;

const KINDS: Partial<Record<string, Kind>> = { failed: "failures", bounced: "bounces", complained: "complaints" };

/** Failures, bounces and complaints that have risen, and what the brake has paused for them. */
export const outcomeCheck: Check = {
  kinds: ["failures", "bounces", "complaints", "brake"],
  async find(dearly, known) {
    const counts = await findRecentOutcomes(dearly.db);
    const examples = counts.flatMap(({ type, deliveryId }) => (type === "failed" && deliveryId) || []);
    const healed = examples.length > 0 ? await findHealed(dearly.db, examples) : new Set<number>();
    const scopes = groupBy(counts, ({ campaign, template }) => JSON.stringify([campaign, template]));
    return [
      ...[...scopes.values()].flatMap((scope) => risesIn(scope, known, healed)),
      ...(await applyBrake(dearly, counts, known)),
      ...(await failedJourneys(dearly)),
    ];
  },
};

function aboutOf({ type, campaign, template, reason, path }: OutcomeCount): Omit<Condition, "count" | "message"> {
  const kind = KINDS[type] ?? "failures";
  return kind === "failures" ? { kind, campaign, template, reason, path } : { kind, campaign, template };
}

/** `counts` are of one template, in one campaign or in none. */
function risesIn(counts: readonly OutcomeCount[], { now, last }: Known, healed: ReadonlySet<number>): Condition[] {
  const troubles = counts.filter(({ type }) => KINDS[type]);
  const causes = groupBy(troubles, (count) => JSON.stringify(aboutOf(count)));
  const tried = counts.filter(({ type, reason }) => type === "sent" || reason !== null);

  return [...causes.values()].flatMap((all) => {
    const newest = all.at(-1) as OutcomeCount;
    // Each count knows its newest delivery, which stands for the rest.
    const hits = all.filter(({ type, deliveryId }) => type !== "failed" || !healed.has(deliveryId ?? 0));
    if (hits.at(-1) !== newest) return [];
    const about = aboutOf(newest);
    const kind = about.kind as Kind;
    const alert = last(keyOf(about));
    const series = after({ hits, attempts: kind === "failures" ? tried : handOffsIn(counts) }, alert?.resolvedAt);

    let rate: Rate | undefined;
    if (alert?.resolvedAt !== null) rate = riseIn(series, THRESHOLDS[kind], now);
    else if (!hasEased(series, THRESHOLDS[kind][0], alert.openedAt, now)) {
      // The counts reach back a day, and an alert may be older.
      rate = rateSince(series, alert.beganAt.getTime());
      rate.hits = Math.max(rate.hits, alert.count);
    }
    if (!rate) return [];
    const { file, line } = newest;
    const message = messageOf(kind, newest, { hits: rate.hits, attempts: sumOf(series.attempts) });
    return { ...about, file, line, count: rate.hits, beganAt: rate.beganAt, message };
  });
}

function messageOf(kind: Kind, newest: OutcomeCount, rate: Pick<Rate, "hits" | "attempts">): string {
  const some = `${counted(rate.hits, "delivery", "deliveries")} of ${subjectOf(newest)}`;
  if (kind !== "failures") {
    const what = kind === "bounces" ? "bounced" : "led to a complaint";
    return `${some} ${what}, ${shareOf(rate)} of the last day's. Check where its audience came from.`;
  }
  const next =
    newest.campaign === null
      ? `See: dearly sends --template ${newest.template}`
      : `Fix that, then run: dearly retry --campaign ${newest.campaign}${newest.file === null ? "" : " --latest"}`;
  return `${some} failed: ${causeOf(newest)}. ${next}`;
}

/** A journey that fails at a step of its own makes no delivery that could be counted. */
async function failedJourneys({ db }: Dearly): Promise<Condition[]> {
  const failures = (await findJourneyFailures(db)).map(({ source, path, ...failure }) => ({
    ...failure,
    kind: "failures" as const,
    path: path && writtenPath(path, source),
  }));
  return [...groupBy(failures, keyOf).values()].flatMap((alike) => {
    const [first] = alike;
    if (!first) return [];
    const count = alike.reduce((sum, failure) => sum + failure.count, 0);
    const message =
      `${counted(count, "journey")} of the campaign ${first.campaign} failed: ${causeOf(first)}. ` +
      `See: dearly journeys ${first.campaign} --state failed`;
    return { ...first, count, message, beganAt: first.firstAt };
  });
}
