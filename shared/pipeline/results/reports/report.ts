import { DearlyError } from "../../../core/errors.js";
import { groupBy } from "../../../core/lists.js";
import { MACHINE_REASONS } from "../../../core/results.js";
import type { Database, Queryable } from "../../../store/database.js";
import {
  findLinks,
  findRecentSends,
  findTallies,
  hasSends,
  type RecentSend,
  type ReportScope,
  type Tally,
} from "../../../store/results/reports.js";
import { findTest } from "../../../store/sends/tests.js";
import { campaignNameOf } from "../../campaigns/manage.js";
import { resolveTemplate } from "../../render/templates.js";
import type { Dearly } from "../../runtime/open.js";
import { getSend } from "../../sends/sends.js";
import { compareSplits } from "./splits.js";
import { type Comparison, compareTemplates, NO_TESTS } from "./tests.js";
import { amountOf, totalsOf } from "./totals.js";
import type { Report, Totals } from "./types.js";

export type { ReportScope } from "../../../store/results/reports.js";

export interface ReportOptions {
  /** The timeline's stretches, in UTC. By default, hours for a send and days for anything else. */
  every?: "hour" | "day";
}

const MOST_LINKS = 100;
const RECENT_SENDS = 10;

/** What came of a send, a campaign, one of its steps or a template. */
export async function getReport(dearly: Dearly, asked: ReportScope, options: ReportOptions = {}): Promise<Report> {
  const scope = await knownScope(dearly, asked);
  const { every = "send" in scope ? "hour" : "day" } = options;
  const [tallies, links] = await withoutJit(
    dearly.db,
    async (db) => [await findTallies(db, scope, every), await findLinks(db, scope, MOST_LINKS)] as const,
  );

  const whole = tallies.filter(({ at }) => at === null);
  const timed = tallies.filter(({ at, type }) => at !== null && !type.startsWith("machine"));
  const reasons = MACHINE_REASONS.map((reason) => [reason, amountOf(whole, `machine:${reason}`)] as const);
  const steps = groupBy("campaign" in scope ? whole : [], ({ step }) => step);
  return {
    ...totalsOf(whole),
    machines: { opened: amountOf(whole, "machine_opened"), clicked: amountOf(whole, "machine_clicked") },
    machineReasons: Object.fromEntries(reasons.filter(([, hits]) => hits > 0)),
    links: links.map(({ url, clicked }) => ({ url, clicked })),
    example: links[0] ? String(links[0].example) : null,
    timeline: [...groupBy(timed, ({ at }) => Number(at))].map(([at, own]) => ({ at: new Date(at), ...totalsOf(own) })),
    steps: [...steps].map(([step, own]) => ({ step, ...totalsOf(own) })),
    ...(await comparisonOf(dearly, scope, whole)),
  };
}

/** The totals of the newest marketing sends, other than campaigns'. */
export async function listRecentResults({ db }: Dearly): Promise<(RecentSend & Totals)[]> {
  const results = [];
  for (const send of await findRecentSends(db, RECENT_SENDS)) {
    const tallies = await withoutJit(db, (transaction) => findTallies(transaction, { send: send.id }, "day"));
    results.push({ ...send, ...totalsOf(tallies.filter(({ at }) => at === null)) });
  }
  return results;
}

/** Compiling these statements would take longer than running them. */
function withoutJit<Result>(db: Database, read: (transaction: Queryable) => Promise<Result>): Promise<Result> {
  return db.transaction(async (transaction) => {
    await transaction.rows("SET LOCAL jit = off");
    return read(transaction);
  });
}

/** A mistyped name must not look like something that no one opened. */
async function knownScope(dearly: Dearly, scope: ReportScope): Promise<ReportScope> {
  if (await hasSends(dearly.db, scope)) return scope;
  if ("send" in scope) return { send: (await getSend(dearly, scope.send)).id };
  if ("template" in scope) return { template: (await resolveTemplate(dearly, scope.template)).compiled.name };
  const known = { ...scope, campaign: await campaignNameOf(dearly, scope.campaign) };
  if (scope.step === undefined || (await hasSends(dearly.db, known))) return known;
  const fix = `List its steps with: dearly campaigns ${known.campaign}`;
  throw new DearlyError("not_found", `Step ${scope.step} of ${known.campaign} has sent nothing. ${fix}`);
}

async function comparisonOf(dearly: Dearly, scope: ReportScope, tallies: readonly Tally[]): Promise<Comparison> {
  if ("campaign" in scope && scope.step === undefined) return compareSplits(dearly, scope.campaign, tallies);
  const test = "send" in scope ? await findTest(dearly.db, scope.send) : undefined;
  return test ? compareTemplates(test, tallies) : NO_TESTS;
}
