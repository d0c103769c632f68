import type { Message } from "../../core/messages.js";
import type { Problem } from "../../core/problems.js";
import type { Channel } from "../../core/vocabulary.js";
import { type Change, changesBetween } from "../../message/changes.js";
import { anyItem, type MessageTrace } from "../../message/trace.js";
import type { Unsendable } from "../render/prepare.js";
import { EXAMPLES_PER_CAUSE } from "../sends/sends.js";
import type { CauseExample } from "../sends/types.js";

/** Deliveries that an edit affects alike. */
export interface DiffGroup {
  status: "changed" | "newly_failing" | "newly_ready" | "newly_skipped" | "still_failing";
  channel: Channel;
  count: number;
  /** Why they fail or are skipped, or why they were before. Null where only the message changed. */
  code: string | null;
  path: string | null;
  problem: Problem | null;
  /** As the first example reads them. */
  changes: Change[];
  examples: CauseExample[];
}

export interface DiffCounts {
  same: number;
  /** Those who had a message, or a failure, and would now be skipped are among these. */
  changed: number;
  newlyFailing: number;
  newlyReady: number;
}

/** For a channel that only the other template has. */
export const NO_CHANNEL = { status: "skipped", reason: "no_channel" } as const;

/** What one version of a template makes of one delivery. */
export type Outcome = { status: "ready"; message: Message; trace: MessageTrace } | Unsent;

type Unsent = Unsendable | typeof NO_CHANNEL;
type Rendered = Extract<Outcome, { status: "ready" }>;

const MOST_GROUPS = 200;
/** Comparing two messages word by word takes a millisecond or so, so it is done for this many kinds at most. */
const MOST_KINDS = 2000;
/** Fewer are quicker to search than to put in a set. */
const FEW_VALUES = 100;
const MOST_CHANGES = 20;
const LONGEST_TEXT = 400;
const ORDER: DiffGroup["status"][] = ["newly_failing", "newly_skipped", "newly_ready", "changed"];

/** Counts and groups a diff's results, in bounded memory. */
export class DiffTally {
  readonly #counts: DiffCounts = { same: 0, changed: 0, newlyFailing: 0, newlyReady: 0 };
  readonly #unsent = { failed: 0, skipped: 0 };
  readonly #groups = new Map<string, DiffGroup>();
  /** Messages made of the same pieces of both templates change alike, so only the first of each kind is read. */
  readonly #byKind = new Map<string, DiffGroup>();

  add(channel: Channel, before: Outcome, after: Outcome, example: () => CauseExample): void {
    for (const group of this.#count(channel, before, after)) {
      group.count++;
      if (group.examples.length < EXAMPLES_PER_CAUSE) group.examples.push(example());
    }
  }

  report(): { counts: DiffCounts; unsent: Record<"failed" | "skipped", number> } & Record<
    "groups" | "stillFailing",
    DiffGroup[]
  > {
    const all = [...this.#groups.values()].sort((a, b) => b.count - a.count);
    return {
      counts: this.#counts,
      groups: ORDER.flatMap((status) => all.filter((group) => group.status === status)),
      unsent: this.#unsent,
      stillFailing: all.filter((group) => group.status === "still_failing"),
    };
  }

  #count(channel: Channel, before: Outcome, after: Outcome): DiffGroup[] {
    if (after.status === "ready") {
      if (before.status !== "ready") {
        this.#counts.newlyReady++;
        return this.#causes("newly_ready", channel, before);
      }
      const fields = changedFields(before.message, after.message);
      this.#counts[fields ? "changed" : "same"]++;
      return fields ? [this.#changed(`${channel}${fields}`, before, after)] : [];
    }
    if (before.status === after.status) {
      this.#unsent[after.status]++;
      return after.status === "failed" ? this.#causes("still_failing", channel, after) : [];
    }
    this.#counts[after.status === "failed" ? "newlyFailing" : "changed"]++;
    return this.#causes(after.status === "failed" ? "newly_failing" : "newly_skipped", channel, after);
  }

  #causes(status: DiffGroup["status"], channel: Channel, outcome: Unsent): DiffGroup[] {
    if (outcome.status === "skipped" && outcome.reason === "by_template") {
      const problem = { code: outcome.reason, message: outcome.reply ?? "" };
      return [this.#group(`${problem.code} ${problem.message}`, { status, channel, code: problem.code, problem })];
    }
    if (outcome.status === "skipped") return [this.#group(outcome.reason, { status, channel, code: outcome.reason })];
    const groups = outcome.problems.map((problem) => {
      const { code, path = null, field } = problem;
      return this.#group(`${code} ${path ?? field}`, { status, channel, code, path, problem });
    });
    return [...new Set(groups)];
  }

  #changed(fields: string, before: Rendered, after: Rendered): DiffGroup {
    const kind = `${fields}|${kindOf(before.trace, after.trace)}|${kindOf(after.trace, before.trace)}`;
    const key = this.#byKind.size < MOST_KINDS || this.#byKind.has(kind) ? kind : fields;
    const known = this.#byKind.get(key);
    if (known) return known;

    const { channel } = after.message;
    const changes = distinctChanges(before, after);
    const shown = [...changes.values()].slice(0, MOST_CHANGES).map(shortened);
    const group = this.#group([...changes.keys()].sort().join("\n"), { status: "changed", channel, changes: shown });
    this.#byKind.set(key, group);
    return group;
  }

  /** Once there are too many, the rest of a status and channel share one group, which describes its first example. */
  #group(name: string, first: Pick<DiffGroup, "status" | "channel"> & Partial<DiffGroup>): DiffGroup {
    const rest = `${first.status} ${first.channel}`;
    const exact = `${rest} ${name}`;
    const key = this.#groups.size < MOST_GROUPS || this.#groups.has(exact) ? exact : rest;
    const blank = { count: 0, code: null, path: null, problem: null, changes: [], examples: [] };
    const group = this.#groups.get(key) ?? { ...blank, ...first };
    this.#groups.set(key, group);
    return group;
  }
}

/** Their names, or "" where the messages are the same. */
function changedFields(before: object, after: object): string {
  const [old, now] = [before, after] as [Record<string, unknown>, Record<string, unknown>];
  let fields = "";
  for (const field in now) {
    if (!isSame(old[field], now[field])) fields += ` ${field}`;
  }
  for (const field in old) if (!(field in now) && old[field] !== undefined) fields += ` ${field}`;
  return fields;
}

/** For plain data. Node's own deep comparison would take as long as the render. */
function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return a === b;
  const [left, right] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  for (const key in left) if (!isSame(left[key], right[key])) return false;
  for (const key in right) if (left[key] === undefined && right[key] !== undefined) return false;
  return Array.isArray(a) === Array.isArray(b);
}

/** A render's path, and the expressions that printed something which the other render did not. */
function kindOf(trace: MessageTrace, other: MessageTrace): string {
  const ids: number[] = [];
  let printed: Set<string> | undefined;
  trace.values.forEach((value, at) => {
    if (value === other.values[at]) return;
    if (
      other.values.length < FEW_VALUES ? other.values.includes(value) : (printed ??= new Set(other.values)).has(value)
    )
      return;
    const id = trace.outputs[at]?.id ?? 0;
    if (!ids.includes(id)) ids.push(id);
  });
  return `${trace.pathKey()}/${ids.join()}`;
}

/** By what each says once the person's own values are taken out. A change that a loop repeats is kept once. */
function distinctChanges(before: Rendered, after: Rendered): Map<string, Change> {
  const [fromOld, fromNew] = [withoutValues(before.trace), withoutValues(after.trace)];
  const changes = new Map<string, Change>();
  for (const change of changesBetween(before.message, after.message)) {
    const { field, kind, removed, added } = change;
    const texts = [fromOld(removed), fromNew(added)];
    const key = JSON.stringify([field, kind, kind === "layout" ? texts.map(withoutCounts) : texts]);
    if (!changes.has(key)) changes.set(key, change);
  }
  return changes;
}

function withoutCounts(elements: string): string {
  return elements.replace(/\d+ </g, "<");
}

const LONGEST_MASKED = 500;
const MOST_MASKED = 500;

/** Puts the name of its data in the place of each value that a render printed. */
function withoutValues({ outputs, values }: MessageTrace): (text: string) => string {
  const names = new Map<string, string>();
  values.slice(0, MOST_MASKED).forEach((value, at) => {
    const name = anyItem(outputs[at]?.path ?? outputs[at]?.text ?? "");
    for (const spelling of [value.replace(/\s+/g, " ").trim(), encodeURIComponent(value.toWellFormed())])
      if (spelling && spelling.length <= LONGEST_MASKED && !names.has(spelling)) names.set(spelling, `{{${name}}}`);
  });
  if (names.size === 0) return (text) => text;
  const choices = [...names.keys()]
    .sort((a, b) => b.length - a.length)
    .map((spelling) => spelling.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const pattern = new RegExp(`(?<![A-Za-z\\d])(?:${choices.join("|")})(?![A-Za-z\\d])`, "g");
  return (text) => text.replace(pattern, (value) => names.get(value) ?? value);
}

function shortened(change: Change): Change {
  const cut = (text: string): string =>
    text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT).toWellFormed()}…` : text;
  const { removed, added, lead, trail } = change;
  return { ...change, removed: cut(removed), added: cut(added), lead: cut(lead), trail: cut(trail) };
}
