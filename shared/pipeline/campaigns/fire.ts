import { addressKey } from "../../core/addresses.js";
import { digestOf } from "../../core/digest.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { eraseJourneys } from "../../store/campaigns/people.js";
import {
  countTriggerRun,
  findTriggerRun,
  insertTriggerRun,
  type NewTriggerRun,
} from "../../store/campaigns/trigger-runs.js";
import type { Queryable } from "../../store/database.js";
import { findMissed } from "../../store/people/recent-erasures.js";
import { NO_TRACES } from "../../store/people/traces.js";
import { lockRequest } from "../../store/sends/sends.js";
import { noRejectedRows, readPeople, type AudienceRef, type RejectedRows } from "../people/audience.js";
import { type Person, PROFILE_ONLY } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import { audienceDigest } from "../sends/fingerprint.js";
import { findStanding, invalidCampaign } from "./catalog.js";
import { enter, journeyInput, withoutTakenStrangers } from "./enter.js";
import { summarizeTrigger } from "./trigger-summary.js";
import type { Campaign } from "./types.js";

export interface BroadcastRequest {
  /** By default, the campaign's own. */
  audience?: AudienceRef;
  trigger?: Attributes;
  /** The same key returns the first broadcast. The same key with other content is a conflict. */
  key?: string;
}

export interface Started {
  id: number;
  /** How many journeys began. */
  journeys: number;
  /** False when the key found an earlier call. */
  created: boolean;
}

/** Starts a journey for each person in the audience, all or nothing. `ref` is the campaign's name or its `id`. */
export async function broadcast(
  dearly: Dearly,
  ref: string,
  request: BroadcastRequest = {},
  options: { /** An open transaction to join. */ transaction?: Queryable } = {},
): Promise<Started & { rejectedRows: RejectedRows }> {
  const began = performance.now();
  const campaign = await startable(dearly, options.transaction ?? dearly.db, ref, "broadcast");
  const audience = request.audience ?? ownAudience(campaign);
  const trigger = storable(request.trigger);
  const { key } = request;
  const fingerprint = key && digestOf([await audienceDigest(audience), trigger ?? {}]);
  let rejectedRows = noRejectedRows();

  const work = (transaction: Queryable): Promise<Started> =>
    fireOnce(transaction, { campaign: campaign.name, trigger, key, fingerprint }, async (id) => {
      let journeys = 0;
      // It holds its people, so it may lose a deadlock with a change to them, and start over.
      rejectedRows = noRejectedRows();
      for await (const people of readPeople(
        { ...dearly, db: transaction },
        audience,
        { ...PROFILE_ONLY, hold: true },
        rejectedRows,
      )) {
        const inputs = (await withoutTakenStrangers(transaction, campaign, people)).map((person) =>
          journeyInput({
            personId: person.profile?.id ?? null,
            row: rowToKeep(person),
            trigger: person.source.trigger,
          }),
        );
        journeys += await enter(dearly, transaction, { campaign, run: { id, trigger } }, inputs);
      }
      const { erased } = await findMissed(transaction, "journeys", { id, tookMs: performance.now() - began });
      if (erased.length > 0) await eraseJourneys(transaction, NO_TRACES, erased);
      return journeys - erased.length;
    });
  const started = await (options.transaction ? work(options.transaction) : retryOnRace(dearly.db, work));
  return { ...started, rejectedRows };
}

/** An id or email that is only the profile's is left out, so that later steps follow the person to a new one. */
function rowToKeep({ source, profile }: Person): Attributes | null {
  if (!source.attributes || !profile) return source.attributes;
  const row = { ...source.attributes };
  if (typeof row.email === "string" && addressKey(row.email) === profile.email) delete row.email;
  if (row.id === profile.externalId) delete row.id;
  return row;
}

/** Starts one journey, with the webhook's body as its trigger data. */
export async function receiveWebhook(dearly: Dearly, ref: string, body: Attributes, key?: string): Promise<Started> {
  const campaign = await startable(dearly, dearly.db, ref, "webhook");
  const trigger = storable(body);
  // The body goes with the journey, which forgets it at its end.
  const run = { campaign: campaign.name, key, fingerprint: key && digestOf(trigger) };
  return dearly.db.transaction((transaction) =>
    fireOnce(transaction, run, (id) =>
      enter(dearly, transaction, { campaign, run: { id } }, [journeyInput({ trigger })]),
    ),
  );
}

async function startable(dearly: Dearly, db: Queryable, ref: string, type: "broadcast" | "webhook"): Promise<Campaign> {
  const { name, campaign, problems } = await findStanding(dearly, ref, db);
  if (!campaign) throw invalidCampaign(name, problems);
  if (campaign.trigger.type !== type) {
    const message = `The campaign ${name} has another trigger. ${summarizeTrigger(campaign.trigger)} starts it.`;
    throw new DearlyError("conflict", `${message} To start it this way, give it trigger: ${type}.`);
  }
  if (!campaign.active) throw new DearlyError("conflict", `The campaign ${name} is off. Remove its active: false.`);
  return campaign;
}

function ownAudience({ name, trigger }: Campaign): AudienceRef {
  if (trigger.type === "broadcast" && trigger.audience) return { filter: trigger.audience };
  throw new DearlyError(
    "invalid_input",
    `The campaign ${name} has no audience of its own. Say who the broadcast is for.`,
  );
}

async function fireOnce(
  transaction: Queryable,
  run: NewTriggerRun,
  start: (runId: number) => Promise<number>,
): Promise<Started> {
  const { campaign, key, fingerprint } = run;
  if (key !== undefined) {
    // The same call may be on its way in from another process.
    await lockRequest(transaction, `${campaign} ${key}`);
    const earlier = await findTriggerRun(transaction, campaign, key);
    if (earlier && earlier.fingerprint !== fingerprint) {
      const message = `The key ${JSON.stringify(key)} was used with another audience or other data. Use a new key.`;
      throw new DearlyError("conflict", message);
    }
    if (earlier) return { id: earlier.id, journeys: earlier.journeys, created: false };
  }
  const id = await insertTriggerRun(transaction, run);
  const journeys = await start(id);
  await countTriggerRun(transaction, id, journeys);
  return { id, journeys, created: true };
}
