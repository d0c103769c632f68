import { randomUUID } from "node:crypto";
import { withoutConsentNote } from "../../audience/consent/note.js";
import type { Project } from "../../config/project.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Feed } from "../../message/data/feeds.js";
import { type LoadedCollections, type LoadedData, Unavailable } from "../../message/data/loaded.js";
import type { DataNeeds } from "../../message/data/needs.js";
import { sampledData, withData } from "../../message/data/sampled.js";
import type { CompiledTemplate, RenderInput } from "../../message/types.js";
import { addressProblem } from "../people/address.js";
import { layOver } from "../people/profiles.js";
import { type DataHome, loadCollections } from "./collections/load.js";
import { storedValues, triggerOf } from "./context.js";
import { feedsOf } from "./feeds/client.js";
import type { Caller } from "./feeds/queue.js";
import type { Candidate } from "./prepare.js";

// The one way in which collections and feeds reach a render.

type Loading = LoadedData | Promise<LoadedData>;

const NO_FEEDS: LoadedData["feeds"] = new Map();
const started = new WeakMap<DataNeeds, WeakMap<Candidate, Loading>>();

/**
 * Loads a template's collections once for many candidates, and starts their feeds' requests without waiting for them.
 * Call it after `checkConsent`. `prepare` is right without it, but would load for each candidate in turn.
 */
export async function loadData(
  home: DataHome,
  { needs }: CompiledTemplate,
  candidates: readonly Candidate[],
  caller: Caller = {},
): Promise<void> {
  if (!needs) return;
  const collections = await loadCollections(home, needs);
  const loadings = started.get(needs) ?? new WeakMap<Candidate, Loading>();
  started.set(needs, loadings);
  const withoutFeeds = { collections, feeds: NO_FEEDS };
  for (const candidate of candidates) {
    const feeds = feedsToFetch(needs, candidate);
    const input = feeds.length > 0 && requestInput(home.project, candidate);
    loadings.set(candidate, input ? withFeeds(home, collections, feeds, input, caller) : withoutFeeds);
  }
}

/** A promise only while a feed has yet to answer. It never rejects. */
export function loadingOf({ needs }: CompiledTemplate, candidate: Candidate): Loading | undefined {
  return needs && started.get(needs)?.get(candidate);
}

export async function dataFor(home: DataHome, template: CompiledTemplate, candidate: Candidate): Promise<LoadedData> {
  if (!loadingOf(template, candidate)) await loadData(home, template, [candidate]);
  return loadingOf(template, candidate) ?? { collections: new Map(), feeds: NO_FEEDS };
}

export interface SingleRender {
  channels?: readonly Channel[];
  /** Its feeds may be half written, and must not be asked. */
  isDraft?: boolean;
}

/** Adds collections and feeds to the input of a single render. What its roots supply, as a sample's do, is not loaded. */
export async function withLoadedData(
  home: DataHome,
  { needs, channels: all }: CompiledTemplate,
  input: RenderInput,
  { channels = all, isDraft }: SingleRender = {},
): Promise<RenderInput> {
  if (!needs) return input;
  const own = sampledData(input, needs);
  const collections = new Map([...(await loadCollections(home, needs)), ...own.collections]);
  const wanted = new Set(channels.flatMap((channel) => needs.feedsOf(channel)));
  const lacking = [...wanted].filter(({ name }) => !own.feeds.has(name));
  const feeds = isDraft ? lacking.map(unasked) : (await withFeeds(home, collections, lacking, input, {})).feeds;
  return withData(input, needs, { collections, feeds: new Map([...feeds, ...own.feeds]) });
}

function unasked({ name, place, isOptional }: Feed): [string, unknown] {
  const message = `The feed ${name} is not fetched until the template is saved`;
  const hint = `Save it, or give the sample a value, as in "feeds": { "${name}": ... }.`;
  return [
    name,
    isOptional ? null : new Unavailable([{ code: "missing_data", message, hint, path: `feeds.${name}`, ...place }]),
  ];
}

/** No feed is told of someone who will get no message. */
export function feedsToFetch(needs: DataNeeds, { plan, person, address, refusal }: Candidate): readonly Feed[] {
  const feeds = needs.feedsOf(plan.channel);
  if (feeds.length === 0 || refusal || address === null || addressProblem(plan.channel, address)) return [];
  return plan.channel === "in_app" && !person.profile ? [] : feeds;
}

/** What a feed's URL and headers can read. */
export function requestInput(project: Project, { plan: { shared }, person }: Candidate): RenderInput {
  const { profile, objects } = storedValues(project, person);
  return {
    ...shared,
    customer: layOver(profile, withoutConsentNote(person.source.attributes)),
    trigger: triggerOf(shared, person.source.trigger),
    objects,
    deliveryId: "unsent",
    now: new Date(),
    seed: randomUUID,
    links: () => undefined,
  };
}

function withFeeds(
  { project }: DataHome,
  collections: LoadedCollections,
  feeds: readonly Feed[],
  input: RenderInput,
  caller: Caller,
): Loading {
  const values = new Map<string, unknown>();
  const waits: Promise<unknown>[] = [];
  for (const feed of feeds) {
    const loading = feedsOf(project).load(feed, input, caller);
    values.set(feed.name, loading instanceof Promise ? null : loading.value);
    if (loading instanceof Promise) waits.push(loading.then(({ value }) => values.set(feed.name, value)));
  }
  const loaded = { collections, feeds: values };
  return waits.length > 0 ? Promise.all(waits).then(() => loaded) : loaded;
}
