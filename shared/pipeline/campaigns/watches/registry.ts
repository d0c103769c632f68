import type { Filter } from "../../../audience/filter.js";
import { checkFilter, segmentsIn, testsOf } from "../../../audience/filter-segments.js";
import { JoinedFilterSql } from "../../../audience/filter-sql.js";
import { digestOf } from "../../../core/digest.js";
import { MINUTE } from "../../../core/duration.js";
import { DearlyError } from "../../../core/errors.js";
import { resetMembers } from "../../../store/campaigns/segment-members.js";
import * as store from "../../../store/campaigns/watches.js";
import type { Queryable } from "../../../store/database.js";
import { loadSegments, type Segments } from "../../people/segments/catalog.js";
import type { Dearly } from "../../runtime/open.js";
import { activeCampaigns } from "../catalog.js";
import { filterOfTrigger } from "../trigger-filters.js";
import type { Campaign } from "../types.js";
import { isWatched, type WatchedTrigger } from "./trigger.js";

/** All that decides when a campaign's trigger fires. */
export interface Rule {
  trigger: WatchedTrigger;
  zone: string;
  /** The segment or the audience, with saved segments inlined. */
  filter?: Filter;
}

/** A stored watch whose rule is this process's too. */
export interface Watch extends Omit<store.StoredWatch<Rule>, "campaign"> {
  campaign: Campaign;
}

interface Wanted {
  campaign: Campaign;
  rule: Rule;
  digest: string;
}

/** A watch that no worker has had in its project for so long belongs to none. */
const ABANDONED_MS = MINUTE;

/**
 * Keeps the stored watches in step with the project. During a deployment, two workers have different files. So each
 * acts when its own files change, and does not undo what another has stored since.
 */
export class WatchRegistry {
  #wanted = new Map<string, Wanted>();

  constructor(private readonly dearly: Dearly) {}

  has(...types: WatchedTrigger["type"][]): boolean {
    return [...this.#wanted.values()].some(({ rule }) => types.includes(rule.trigger.type));
  }

  /** Reads the project again. Only a worker may end watches, since others need not have every campaign. */
  async refresh({ mayEnd }: { mayEnd: boolean }): Promise<void> {
    const { db } = this.dearly;
    const stored = await store.listWatches<Rule>(db);
    const wanted = await wantedWatches(this.dearly, stored);
    const locked = (change: (transaction: Queryable) => Promise<void>): Promise<void> =>
      db.transaction((transaction) => store.lockWatches(transaction).then(() => change(transaction)));

    for (const [campaign, { rule, digest }] of wanted) {
      const row = stored.find((one) => one.campaign === campaign);
      const unseenMs = row ? row.now - row.seenAt : Infinity;
      if (row && digestOf(row.rule) === digest) {
        if (unseenMs > ABANDONED_MS / 4) await store.markSeen(db, row.id);
      } else if (this.#wanted.get(campaign)?.digest !== digest || unseenMs > ABANDONED_MS) {
        await locked((transaction) => store.saveWatch(transaction, { campaign, rule, reads: readsOf(rule) }));
      }
    }
    for (const { id, campaign, seenAt, now } of mayEnd ? stored : []) {
      const hasEnded = !wanted.has(campaign) && (this.#wanted.has(campaign) || now - seenAt > ABANDONED_MS);
      if (hasEnded) await locked((transaction) => store.deleteWatch(transaction, id));
    }
    this.#wanted = wanted;
  }

  async watches(db: Queryable): Promise<Watch[]> {
    return (await store.listWatches<Rule>(db)).flatMap((row) => {
      const own = this.#wanted.get(row.campaign);
      return own?.digest === digestOf(row.rule) ? { ...row, campaign: own.campaign } : [];
    });
  }
}

/** Notes who is in a new watch's segment, so that none of them counts as entering it. Needs the watches' lock. */
export async function makeReady(transaction: Queryable, { id, rule, now }: Watch): Promise<void> {
  const sql = new JoinedFilterSql({ now, zone: rule.zone });
  const condition = rule.trigger.type === "segment" && rule.filter && sql.condition(rule.filter);
  await resetMembers(
    transaction,
    id,
    condition ? { conditions: [condition], people: sql.people(), values: sql.values } : undefined,
  );
  await store.markReady(transaction, id);
}

/** For whoever has just published something: every change from now on counts, with a worker running or not. */
export async function watchFromNow(dearly: Dearly): Promise<void> {
  const registry = new WatchRegistry(dearly);
  await registry.refresh({ mayEnd: false });
  if (!registry.has("segment")) return;
  await dearly.db.transaction(async (transaction) => {
    await store.lockWatches(transaction);
    for (const watch of await registry.watches(transaction)) if (!watch.ready) await makeReady(transaction, watch);
  });
}

async function wantedWatches(dearly: Dearly, stored: readonly store.StoredWatch<Rule>[]): Promise<Map<string, Wanted>> {
  const wanted = new Map<string, Wanted>();
  let segments: Segments | undefined;
  for (const campaign of await activeCampaigns(dearly, dearly.db)) {
    const { name, trigger } = campaign;
    if (!isWatched(trigger)) continue;
    const rule: Rule = { trigger, zone: dearly.project.timezone, filter: filterOfTrigger(trigger) };
    try {
      if (rule.filter) checkFilter(rule.filter);
      if (rule.filter && segmentsIn(rule.filter).length > 0) {
        rule.filter = (segments ??= await loadSegments(dearly)).inline(rule.filter);
      }
    } catch (error) {
      if (!(error instanceof DearlyError)) throw error;
      // A segment with a mistake goes on as it last was. One that is gone chooses no one.
      const last = stored.find((row) => row.campaign === name)?.rule;
      if (error.code === "not_found" || !last?.filter || digestOf(last.trigger) !== digestOf(trigger)) continue;
      rule.filter = last.filter;
    }
    wanted.set(name, { campaign, rule, digest: digestOf(rule) });
  }
  return wanted;
}

/** The kinds of change after which a person must be checked again, as the database's triggers name them. */
function readsOf({ trigger, filter }: Rule): string[] {
  if (trigger.type === "schedule") return [];
  const reads = (filter ? testsOf(filter) : []).flatMap((test) => {
    if ("event" in test) return ["events", `event ${test.event.name}`];
    if ("message" in test) return test.message.action === "received" ? "received" : "engaged";
    return "relationship" in test ? "objects" : [];
  });
  return [...new Set(["people", ...reads])];
}
