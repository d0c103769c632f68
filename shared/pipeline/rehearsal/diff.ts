import type { Project } from "../../config/project.js";
import type { ContextRoot } from "../../config/types.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import { type Attributes, type Channel, CHANNELS } from "../../core/vocabulary.js";
import { inputFromContext, samplePaths, samplesOf } from "../../message/samples.js";
import { MessageTrace } from "../../message/trace.js";
import type { CompiledTemplate, TemplateSource } from "../../message/types.js";
import { withLinksDisarmed } from "../consent/disarm-links.js";
import { type AudienceRef, noRejectedRows, readPeople, type RejectedRows, warningsOf } from "../people/audience.js";
import { filterWarnings } from "../people/filter-warnings.js";
import type { Person } from "../people/profiles.js";
import { needsOf, type SendContext } from "../render/context.js";
import { loadData } from "../render/data.js";
import { type Candidate, candidateOf, type Plan, publicUrlFor } from "../render/prepare.js";
import { resolveTemplate, type TemplateRef } from "../render/templates.js";
import { type Dearly, withoutDatabase } from "../runtime/open.js";
import { chooseChannels, OUTBOX } from "../runtime/routes.js";
import { type DiffCounts, type DiffGroup, DiffTally, NO_CHANNEL, type Outcome } from "./diff-tally.js";
import { oldTemplate } from "./diff-versions.js";
import { countFeedRequests, type FeedRequestOptions } from "./feed-requests.js";
import { exampleOf } from "./preflight-tally.js";
import { readRecent } from "./recent.js";
import {
  candidatesOf,
  forEachRecipient,
  type RehearsalOptions,
  rehearse,
  tracing,
  type TracingTemplate,
} from "./rehearse.js";

export interface DiffRequest {
  /** The new template. A name means the project's folder. */
  template: TemplateRef;
  /** The old one: a stored version's number, or its files. By default, the newest stored version. Null if there is none. */
  against?: number | TemplateSource | null;
  /** Give this or `recent`. */
  audience?: AudienceRef;
  /** How many of the template's newest deliveries to render again, each with its own data. */
  recent?: number;
  /** With `recent`: only the deliveries that wait in this send. */
  send?: string;
  /** Data that all recipients share. With `recent`, it is laid over each send's. */
  trigger?: Attributes;
  /** With `audience`: takes trigger, event and journey data from the new template's first sample, under `trigger`. */
  samples?: boolean;
  /** By default, every channel that either template has. */
  channels?: readonly Channel[];
}

export interface DiffReport {
  /** Deliveries: one for each recipient and channel. */
  counts: DiffCounts;
  /** New failures first, and the largest first within a status. A delivery with two problems is in two groups. */
  groups: DiffGroup[];
  /** Deliveries that neither template would send, which `counts` leaves out. */
  unsent: { failed: number; skipped: number };
  /** Why those fail with the new template. */
  stillFailing: DiffGroup[];
  /** The old template's stored version, if it has one. */
  version: number | null;
  /** With `recent`, the deliveries that were found. */
  recipients: number;
  rejectedRows: RejectedRows;
  warnings: string[];
}

export const MOST_RECENT = 1_000_000;

/** Something for the old template, and for the new. */
type Both<Value> = readonly [before: Value, after: Value];

/** One delivery, as each template would have it. */
interface Pair {
  candidates: Both<Candidate | undefined>;
  real?: { deliveryId: string; sendId: string; now: Date | null };
}

interface Comparison {
  dearly: Dearly;
  templates: Both<TracingTemplate>;
  channels: Channel[];
  trigger: Attributes | undefined;
  sample: SendContext;
}

/**
 * Renders an old and a new template for the same people at the same instant, and says what differs. It sends and
 * stores nothing. Given a project that is not open, it uses no database, and so knows no profiles or consent.
 */
export async function diff(
  on: Dearly | Project,
  request: DiffRequest,
  options: RehearsalOptions & FeedRequestOptions = {},
): Promise<DiffReport> {
  const isOpen = "db" in on;
  checkRequest(request, isOpen);
  const dearly = isOpen ? on : withoutDatabase(on);
  const edited = await resolveTemplate(dearly, request.template);
  const old = request.against === null ? null : await oldTemplate(dearly, edited.source.name, request.against);
  const after = await tracing(dearly, edited);
  // A template that did not exist is one that had no channels.
  const templates = [old ? await tracing(dearly, old) : { ...after, channels: [] }, after] as const;
  const inEither = CHANNELS.filter((channel) => templates.some(({ channels }) => channels.includes(channel)));
  const channels = chooseChannels({ ...edited.compiled, channels: inEither }, request.channels);
  const trigger = request.trigger && storable(JSON.parse(JSON.stringify(request.trigger)) as Attributes);
  const comparison = {
    dearly,
    templates,
    channels,
    trigger,
    sample: request.samples ? sampleContext(edited.source) : {},
  };

  const { audience, recent = 0 } = request;
  const rejectedRows = noRejectedRows();
  const everyone = (rejected: RejectedRows): AsyncGenerator<Pair[][]> =>
    audience ? audiencePairs(comparison, audience, rejected, isOpen) : recentPairs(comparison, recent, request.send);
  await countFeedRequests(dearly, templates, () => candidatesIn(everyone(noRejectedRows())), options);

  const pages = withData(comparison, everyone(rejectedRows), options.signal);
  const tally = new DiffTally();
  const rendering = withRootsFetchedOnce(dearly);
  const recipients = await forEachRecipient(pages, options, async (pairs, now) => {
    for (const { candidates, real } of pairs) {
      const at = real?.now ?? new Date(now);
      const outcomes: Outcome[] = [];
      for (const side of [0, 1] as const) {
        const [template, candidate] = [templates[side], candidates[side]];
        const trace = (template.trace = new MessageTrace());
        const attempt = { template, deliveryId: real?.deliveryId ?? "unsent", sendId: real?.sendId, now: at };
        const result = candidate ? await rehearse(rendering, candidate, attempt) : NO_CHANNEL;
        outcomes.push(result.status === "ready" ? { status: "ready", message: result.message, trace } : result);
      }
      const [before = NO_CHANNEL, after = NO_CHANNEL] = outcomes;
      const either = candidates[1] ?? candidates[0];
      if (either)
        tally.add(either.plan.channel, before, after, () => ({ ...exampleOf(either), deliveryId: real?.deliveryId }));
    }
  });

  const { name, digest } = edited.source;
  const warnings = audience ? [...warningsOf(audience, channels), ...(await filterWarnings(dearly, audience))] : [];
  if (!audience && recipients === 0) warnings.push(`${name} has no deliveries, so nothing was compared.`);
  if (digest === old?.source.digest) warnings.push(unchangedWarning(old.version));
  const report = tally.report();
  for (const group of report.groups) group.changes = withLinksDisarmed(dearly, group.changes);
  return { ...report, version: old?.version ?? null, recipients, rejectedRows, warnings };
}

function checkRequest({ audience, recent, send, against, samples }: DiffRequest, isOpen: boolean): void {
  const refuse = (message: string): never => {
    throw new DearlyError("invalid_input", message);
  };
  if ((audience === undefined) === (recent === undefined))
    refuse("Say whom to compare for, with either an audience or a number of recent deliveries.");
  if (recent !== undefined && !(Number.isInteger(recent) && recent > 0 && recent <= MOST_RECENT))
    refuse(`The number of recent deliveries is a whole number from 1 to ${MOST_RECENT.toLocaleString("en")}.`);
  if (send !== undefined && audience) refuse("A send brings its own audience. Give it a number of recent deliveries.");
  if (samples && !audience) refuse("Recent deliveries bring their own data. Use samples with an audience.");
  if (typeof against === "number" && !(Number.isSafeInteger(against) && against > 0))
    refuse("A version is a whole number above zero.");
  if (!isOpen && (typeof against !== "object" || !audience || !("read" in audience)))
    refuse("With no database, a diff needs the old template's files, and people from a file or a list.");
}

function sampleContext(source: TemplateSource): SendContext {
  const [[first] = []] = samplePaths(source);
  if (first === undefined) return {};
  const { trigger, event, journey, campaign } = inputFromContext(samplesOf(source)[first] ?? {});
  return { trigger, event, journey, campaign };
}

function unchangedWarning(version: number | null): string {
  if (version === null) return "The two templates are the same.";
  const advice = version > 1 ? ` A send or a save may have stored the edit already: try version ${version - 1}.` : "";
  return `The template is the same as version ${version}.${advice}`;
}

/** Nothing is sent, so no provider is needed, and an old version may name one that is gone. */
function planOf(dearly: Dearly, template: CompiledTemplate, channel: Channel, shared: SendContext): Plan {
  const { kind, topic = null } = template;
  const publicUrl = publicUrlFor(dearly, OUTBOX);
  return { channel, route: OUTBOX, kind, topic, obeysUnsubscribes: kind === "marketing", shared, publicUrl };
}

async function* audiencePairs(
  { dearly, templates, channels, trigger, sample }: Comparison,
  audience: AudienceRef,
  rejectedRows: RejectedRows,
  isOpen: boolean,
): AsyncGenerator<Pair[][]> {
  const [old, edited] = templates;
  const shared = withTrigger(sample, trigger);
  const candidatesFor = (template: CompiledTemplate, people: Person[]): Promise<Candidate[][]> => {
    const plans = channels.map((channel) => planOf(dearly, template, channel, shared));
    return candidatesOf(dearly, plans, people);
  };
  for await (const found of readPeople(dearly, audience, needsOf(templates, channels), rejectedRows)) {
    const people = isOpen ? found : found.map(withStandInProfile);
    const after = await candidatesFor(edited, people);
    // Only the kind and the topic bear on consent.
    const before = old.kind === edited.kind && old.topic === edited.topic ? after : await candidatesFor(old, people);
    yield after.map((candidates, place) =>
      candidates.map((candidate, at) => ({
        candidates: [ifItHas(old, before[place]?.[at]), ifItHas(edited, candidate)],
      })),
    );
  }
}

/** Consent is not looked up: these people had their turn, and a cap would now skip them for that very delivery. */
async function* recentPairs(
  { dearly, templates, channels, trigger }: Comparison,
  count: number,
  send: string | undefined,
): AsyncGenerator<Pair[][]> {
  const [old, edited] = templates;
  const query = { template: edited.name, channels, count, send };
  for await (const replays of readRecent(dearly, query, needsOf(templates, channels))) {
    yield replays.map(({ person, shared }) => {
      const { id, sendId, channel, at } = person.source;
      const data = withTrigger(shared, trigger);
      const under = (template: CompiledTemplate): Candidate | undefined =>
        ifItHas(template, candidateOf(planOf(dearly, template, channel, data), person));
      return [{ candidates: [under(old), under(edited)], real: { deliveryId: String(id), sendId, now: at } }];
    });
  }
}

function withTrigger(shared: SendContext, trigger: Attributes | undefined): SendContext {
  return trigger ? { ...shared, trigger: { ...shared.trigger, ...trigger } } : shared;
}

async function* candidatesIn(pages: AsyncIterable<Pair[][]>): AsyncGenerator<Candidate[][]> {
  for await (const page of pages)
    yield page.map((pairs) => pairs.flatMap(({ candidates: [before, after] }) => after ?? before ?? []));
}

/** Loads each template's collections and feeds a page at a time. */
async function* withData(
  { dearly, templates }: Comparison,
  pages: AsyncIterable<Pair[][]>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Pair[][]> {
  for await (const page of pages) {
    for (const [side, template] of templates.entries()) {
      if (template.needs)
        await loadData(
          dearly,
          template,
          page.flat().flatMap(({ candidates }) => candidates[side] ?? []),
          { signal },
        );
    }
    yield page;
  }
}

/** Only a stored person gets push and in-app messages, which would otherwise all be passed over. */
function withStandInProfile(person: Person): Person {
  const devices = [{ platform: "ios" as const, token: "stand-in" }];
  return {
    ...person,
    profile: { id: 0, since: 0, externalId: null, email: null, attributes: {}, objects: [], devices },
  };
}

function ifItHas(template: CompiledTemplate, candidate: Candidate | undefined): Candidate | undefined {
  return candidate && template.channels.includes(candidate.plan.channel) ? candidate : undefined;
}

/** A plugin's root may give another answer each time, which is no change in the template. */
function withRootsFetchedOnce(dearly: Dearly): Dearly {
  const { project } = dearly;
  const roots = Object.entries(project.plugins.roots).map(([name, fetch]): [string, ContextRoot] => {
    let last: { customer: Attributes; value: unknown } | undefined;
    const once: ContextRoot = (recipient) => {
      if (last?.customer !== recipient.customer) last = { customer: recipient.customer, value: fetch(recipient) };
      return last.value;
    };
    return [name, once];
  });
  if (roots.length === 0) return dearly;
  const plugins = { ...project.plugins, roots: Object.fromEntries(roots) };
  return Object.create(dearly, { project: { value: { ...project, plugins } } }) as Dearly;
}
