import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { HOUR, SECOND } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import type { Queryable } from "../../store/database.js";
import { saveDevices } from "../../store/people/devices.js";
import { findTwinEvent, insertEvents, type NewEvent } from "../../store/people/events.js";
import { onEvents } from "../campaigns/triggers.js";
import { type Claim, readSignal, type Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { mergeStored } from "./merge.js";
import { saveConsent } from "./opt-outs.js";
import { type Placement, Roster } from "./roster.js";

/** An older event is history that is being filled in, and must not send messages now. */
const TRIGGERS_WITHIN_MS = 72 * HOUR;

export interface Recorded {
  status: "recorded";
  personId: number;
  created: boolean;
  event?: { id: string; duplicate: boolean };
}

/** A signal is ignored when its person is blocked, or is unknown and must not be created. */
export type Outcome = Recorded | { status: "ignored" } | { status: "refused"; error: DearlyError };

type Step = { claim: Claim; placement: Exclude<Placement, { kind: "same_person" }> };

/** Stores signals as if one after another, and starts the campaigns that their events trigger. One outcome for each. */
export async function ingest(dearly: Dearly, transaction: Queryable, signals: readonly Signal[]): Promise<Outcome[]> {
  const read = signals.map((signal) => tryRead(signal, dearly.project.defaultCountry));
  const claims = read.filter((claim): claim is Claim => !(claim instanceof DearlyError));
  const outcomes: Outcome[] = [];
  while (outcomes.length < claims.length) {
    outcomes.push(...(await ingestUntilMerge(dearly, transaction, claims.slice(outcomes.length))));
  }
  const next = outcomes.values();
  return read.map((claim) => (claim instanceof DearlyError ? refused(claim) : (next.next().value as Outcome)));
}

export function tryRead(signal: Signal, defaultCountry: string | undefined): Claim | DearlyError {
  try {
    return readSignal(signal, defaultCountry);
  } catch (error) {
    if (error instanceof DearlyError) return error;
    throw error;
  }
}

/** A merge changes rows that the roster holds, so the claims from there on are left for a new roster. */
async function ingestUntilMerge(dearly: Dearly, transaction: Queryable, claims: readonly Claim[]): Promise<Outcome[]> {
  const roster = await Roster.lock(transaction, claims);
  const steps: Step[] = [];
  let pair: Extract<Placement, { kind: "same_person" }> | undefined;
  for (const claim of claims) {
    const placement = roster.place(claim);
    if (placement.kind === "same_person") {
      pair = placement;
      break;
    }
    steps.push({ claim, placement });
  }
  await roster.save(transaction);
  const outcomes = await saveRest(dearly, transaction, steps);
  if (pair) await mergeStored(dearly, transaction, pair.primary, pair.secondary);
  return outcomes;
}

/** Stores what needs a person's row id: devices, consent and events. */
async function saveRest(dearly: Dearly, transaction: Queryable, steps: readonly Step[]): Promise<Outcome[]> {
  const placed = steps.flatMap(({ claim, placement }) =>
    placement.kind === "placed"
      ? { claim, personId: placement.person.id, attributes: placement.person.attributes }
      : [],
  );
  const devices = placed.flatMap(({ claim, personId }) => claim.signal.devices?.map((d) => ({ ...d, personId })) ?? []);
  await saveDevices(transaction, devices);
  await saveConsent(transaction, placed);

  const events = new Map<Claim, NewEvent>();
  for (const { claim, personId } of placed) {
    if (claim.signal.event)
      events.set(claim, await eventOf(transaction, personId, claim.signal.event, events.values()));
  }
  const stored = await insertEvents(transaction, [...events.values()]);
  const triggering = [...stored].filter((event) => event.timestamp * SECOND > Date.now() - TRIGGERS_WITHIN_MS);
  if (triggering.length > 0) await onEvents(dearly, transaction, triggering);

  return steps.map(({ claim, placement }): Outcome => {
    if (placement.kind === "ignored") return { status: "ignored" };
    if (placement.kind === "refused") return refused(placement.error);
    const event = events.get(claim);
    const receipt = event && { id: event.id, duplicate: !stored.has(event) };
    return { status: "recorded", personId: placement.person.id, created: placement.created, event: receipt };
  });
}

/** `unsaved` are the events before it in the same commit. */
async function eventOf(
  transaction: Queryable,
  personId: number,
  given: NonNullable<Signal["event"]>,
  unsaved: Iterable<NewEvent>,
): Promise<NewEvent> {
  const { name, id = randomUUID(), data = {}, timestamp = Date.now() / SECOND, sameWithinMs } = storable(given);
  const event = { personId, id, name, data, timestamp: Math.floor(timestamp) };
  if (sameWithinMs === undefined) return event;
  const twin = [...unsaved].find(
    (other) => other.personId === personId && other.name === name && isDeepStrictEqual(other.data, data),
  );
  return { ...event, id: twin?.id ?? (await findTwinEvent(transaction, event, sameWithinMs)) ?? id };
}

function refused(error: DearlyError): Outcome {
  return { status: "refused", error };
}
