import { optOutsOf } from "../../audience/consent/opt-outs.js";
import type { Message } from "../../core/messages.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel, Device, FailureReason, MessageKind, SkipReason } from "../../core/vocabulary.js";
import type { Retry } from "../../message/data/loaded.js";
import { Reads } from "../../message/data/reads.js";
import type { CompiledTemplate, Rendered } from "../../message/types.js";
import { findRefusals, type Refusal } from "../../store/consent/refusals.js";
import type { Queryable } from "../../store/database.js";
import { addressOf, addressProblem } from "../people/address.js";
import type { Person } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import { isOutbox, PUSH, pushProviderFor } from "../runtime/routes.js";
import {
  type SendContext,
  fetchRoots,
  renderInput,
  storedValues,
  trackerOf,
  triggerOf,
  type Snapshot,
  type Subject,
} from "./context.js";
import { dataFor } from "./data.js";
import { pushProblem } from "./push-problems.js";

// Everything that decides whether a delivery can go out, and what it says. Preflight and the worker both run this.

/** What the deliveries of one send and channel share. */
export interface Plan {
  channel: Channel;
  route: string;
  kind: MessageKind;
  topic: string | null;
  obeysUnsubscribes: boolean;
  shared: SendContext;
  publicUrl: string | undefined;
}

/** One person on one channel. */
export interface Candidate {
  plan: Plan;
  person: Person;
  address: string | null;
  refusal?: Refusal;
}

export interface Ready {
  status: "ready";
  message: Message;
  subject: Subject;
  values: Snapshot;
  /** What it read of collections and feeds. */
  dataRead?: Attributes;
  /** Push only. */
  devices: Device[];
}

export type Unsendable =
  /** With `retry`, a feed is down or busy, and a worker tries again. */
  | { status: "failed"; reason: FailureReason; problems: Problem[]; retry?: Retry }
  | { status: "skipped"; reason: SkipReason; reply?: string };

export interface RenderAttempt {
  template: CompiledTemplate;
  deliveryId: string;
  /** Absent where nothing is sent. */
  sendId?: string;
  now: Date;
  onFallback?: (path: string) => void;
  /** Adds the redirects and the pixel that the template asks for. Without it, the message shows its real links. */
  tracks?: boolean;
}

/** Links in the outbox lead to this machine, so that a project works before it has a public URL. */
export function publicUrlFor({ project }: Dearly, route: string): string | undefined {
  return project.publicUrl ?? (isOutbox(project, route) ? `http://localhost:${project.port}` : undefined);
}

export function candidateOf(plan: Plan, person: Person): Candidate {
  return { plan, person, address: addressOf(plan.channel, person.customer), refusal: undefined };
}

/** Looks up suppressions, unsubscribes and frequency caps for many candidates at once, and reads their rows. */
export async function checkConsent(dearly: Dearly, db: Queryable, candidates: readonly Candidate[]): Promise<void> {
  const contacts = candidates.map(({ plan, person, address }) => ({
    channel: plan.channel,
    address,
    personId: person.profile?.id ?? null,
    topic: plan.topic,
    obeysUnsubscribes: plan.obeysUnsubscribes,
    isMarketing: plan.kind === "marketing",
  }));
  const refusals = await findRefusals(db, contacts, dearly.project.frequencyCaps);
  candidates.forEach((candidate, place) => {
    const stored = refusals.get(place);
    const isCapped = stored?.reason === "frequency_cap";
    candidate.refusal = stored && !isCapped ? stored : (refusalInRow(candidate) ?? stored);
  });
}

/** An export from another system says who left it, and a send stores none of that. */
function refusalInRow({ plan, person }: Candidate): Refusal | undefined {
  const row = person.source.attributes;
  const optOuts = row ? optOutsOf(row).filter(({ channel = plan.channel }) => channel === plan.channel) : [];
  const fault = optOuts.find(({ cause }) => cause !== "unsubscribe");
  if (fault) return { reason: "suppressed", detail: `${fault.cause}: the row's ${fault.key} says so` };
  const [left] = plan.obeysUnsubscribes ? optOuts : [];
  return left && { reason: "unsubscribed", detail: `The row's ${left.key} says so` };
}

export async function prepare(
  dearly: Dearly,
  candidate: Candidate,
  attempt: RenderAttempt,
): Promise<Ready | Unsendable> {
  const { plan, person, address, refusal } = candidate;
  if (address === null || (plan.channel === "in_app" && !person.profile)) return NO_ADDRESS;
  const problem = addressProblem(plan.channel, address);
  if (problem) return { status: "failed", reason: "invalid_address", problems: [problem] };
  if (refusal) return { status: "skipped", reason: refusal.reason, reply: refusal.detail ?? undefined };

  const subject = subjectOf(candidate, attempt);
  const values = await valuesOf(dearly, person, subject);
  const input = renderInput(dearly, subject, values, plan.publicUrl);
  input.onFallback = attempt.onFallback;
  const reads = attempt.template.needs && new Reads(await dataFor(dearly, attempt.template, candidate));
  if (reads) input.data = () => reads;
  if (attempt.tracks) input.tracker = trackerOf(dearly, subject, plan.publicUrl);
  const rendered = await attempt.template.render(plan.channel, input);

  const devices = plan.channel === "push" ? devicesOf(dearly, candidate, attempt, rendered.ok && rendered.message) : [];
  if (plan.channel === "push" && devices.length === 0) return NO_ADDRESS;
  if (!rendered.ok) return unsendableOf(rendered, reads?.unavailable?.retry);
  const refused = pushProblem(dearly.project, attempt.template, rendered.message, devices);
  if (refused) return { status: "failed", reason: "bad_value", problems: [refused] };
  return { status: "ready", message: rendered.message, subject, values, dataRead: reads?.kept(), devices };
}

function unsendableOf({ reason, problems }: Rendered & { ok: false }, retry?: Retry): Unsendable {
  if (retry) return { status: "failed", reason: "retries_exhausted", problems, retry };
  if (reason === "by_template") return { status: "skipped", reason, reply: problems[0]?.message };
  return { status: "failed", reason, problems };
}

const NO_ADDRESS: Unsendable = { status: "skipped", reason: "no_address" };

export async function valuesOf(
  { project }: Dearly,
  person: Person,
  subject: Pick<Subject, "shared" | "ownTrigger">,
): Promise<Snapshot> {
  const values = storedValues(project, person);
  const fetching = fetchRoots(project, person.customer, triggerOf(subject.shared, subject.ownTrigger));
  if (fetching) values.roots = await fetching;
  return values;
}

function subjectOf({ plan, person, address }: Candidate, { deliveryId, sendId, now }: RenderAttempt): Subject {
  return {
    deliveryId,
    sendId,
    channel: plan.channel,
    address: address ?? "",
    personId: person.profile?.id ?? null,
    personSince: person.profile?.since,
    topic: plan.topic,
    row: person.source.attributes,
    ownTrigger: person.source.trigger,
    shared: plan.shared,
    now,
  };
}

/** The devices that some provider can reach. A Live Activity's own token stands in for them all. */
function devicesOf(
  dearly: Dearly,
  { plan, person }: Candidate,
  { template }: RenderAttempt,
  message: Message | false,
): Device[] {
  const activity = message && message.channel === "push" ? message.liveActivity : undefined;
  const devices: Device[] = activity?.token
    ? [{ platform: "ios", token: activity.token }]
    : (person.profile?.devices ?? []).filter(({ token }) => token === (plan.shared.deviceToken ?? token));
  return devices.filter(
    (device) =>
      (!activity || device.platform === "ios") &&
      (plan.route !== PUSH || pushProviderFor(dearly.project, template, device) !== undefined),
  );
}
