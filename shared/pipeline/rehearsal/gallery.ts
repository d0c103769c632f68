import type { Message } from "../../core/messages.js";
import type { Channel } from "../../core/vocabulary.js";
import type { TracePoint } from "../../liquid/trace.js";
import { anyItem, MessageTrace } from "../../message/trace.js";
import { withLinksDisarmed } from "../consent/disarm-links.js";
import type { Candidate, Ready, Unsendable } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import type { CauseExample } from "../sends/types.js";
import { type Finding, ODDITY_KINDS, type OddityKind, proofreaderOf } from "./oddities.js";
import { exampleOf } from "./preflight-tally.js";
import type { TracingTemplate } from "./rehearse.js";

/** One part of an `if`, `unless`, `case` or loop, in the author's own file. */
export interface Branch {
  file: string;
  line: number;
  /** Its tag, as written. */
  text: string;
}

/** A real recipient with their message. Its unsubscribe links are made harmless. */
export interface GalleryExample extends CauseExample {
  message: Message;
}

/** Ready deliveries whose message is made of the same pieces of the template. */
export interface Variation {
  channel: Channel;
  count: number;
  /** The translation. Null for the default text. */
  locale: string | null;
  /** The branches that it takes, but for those that every variation of its channel and locale takes. */
  branches: Branch[];
  /** The data paths that a fallback stands in for. */
  fallbacks: string[];
  example: GalleryExample;
}

export interface Oddity {
  kind: OddityKind;
  message: string;
  /** Ready deliveries that have it. */
  count: number;
  /** As the example's message has it. */
  value: string;
  /** The data behind it, and where it is first printed. Null for the longest subject. */
  path: string | null;
  file: string | null;
  line: number | null;
  example: GalleryExample;
}

export interface Gallery {
  /** By channel, and the largest first. */
  variations: Variation[];
  /** Ready deliveries that are in none of those, since there were too many variations to list. */
  unlisted: number;
  /** The branches that no one's render entered. */
  unreached: Branch[];
  oddities: Oddity[];
}

/** A delivery counts once, however often it prints the value. */
interface Counter {
  oddity: Oddity;
  lastDelivery: number;
}

const MOST_VARIATIONS = 200;
const MOST_ODDITIES = 100;
/** The characters that all the examples' messages may have. */
const MOST_KEPT = 40_000_000;
const LONGEST_VALUE = 200;

/** Sorts a preflight's messages by their path through the template, and proofreads them, in bounded memory. */
export class GalleryTally {
  readonly #dearly: Dearly;
  readonly #channels: readonly Channel[];
  readonly #variations = new Map<string, Omit<Variation, "branches"> & { taken: TracePoint[] }>();
  readonly #reached = new Set<TracePoint>();
  /** By the id of an expression. */
  readonly #readers: { proofread: ReturnType<typeof proofreaderOf>; counters: Map<Finding, Counter> }[] = [];
  readonly #oddities = new Map<string, Counter>();
  #longest: { length: number; count: number; candidate: Candidate; ready: Ready; subject: string } | undefined;
  #trace = new MessageTrace();
  #deliveries = 0;
  #unlisted = 0;
  #kept = 0;

  /** Render with `template`, and `add` each result before the next render. */
  constructor(
    dearly: Dearly,
    readonly template: TracingTemplate,
    channels: readonly Channel[],
  ) {
    this.#dearly = dearly;
    this.#channels = channels;
    template.trace = this.#trace;
  }

  add(candidate: Candidate, result: Ready | Unsendable): void {
    const trace = this.#trace;
    this.template.trace = this.#trace = new MessageTrace();
    for (const branch of trace.branches) this.#reached.add(branch);
    if (result.status !== "ready") return;
    this.#sort(candidate, result, trace);
    this.#proofread(candidate, result, trace);
    if (result.message.channel === "email") this.#measure(candidate, result, result.message.subject);
  }

  report(): Gallery {
    const all = [...this.#variations.values()].sort((a, b) => b.count - a.count);
    const variations = this.#channels.flatMap((channel) =>
      all
        .filter((variation) => variation.channel === channel)
        .map(({ taken, ...variation }, _, inChannel) => {
          const peers = inChannel.filter(({ locale }) => locale === variation.locale);
          const telling = taken.filter((branch) => !peers.every((peer) => peer.taken.includes(branch)));
          return { ...variation, branches: telling.map(branchOf) };
        }),
    );
    const branches = new Set(this.#channels.flatMap((channel) => [...(this.template.branches.get(channel) ?? [])]));
    const rank = ({ kind }: Oddity): number => ODDITY_KINDS.indexOf(kind);
    return {
      variations,
      unlisted: this.#unlisted,
      unreached: [...branches]
        .filter((branch) => !this.#reached.has(branch))
        .map(branchOf)
        .sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line),
      oddities: [...Array.from(this.#oddities.values(), ({ oddity }) => oddity), ...this.#longestSubject()].sort(
        (a, b) => rank(a) - rank(b) || b.count - a.count,
      ),
    };
  }

  #sort(candidate: Candidate, ready: Ready, trace: MessageTrace): void {
    const { channel } = candidate.plan;
    const key = `${channel} ${trace.pathKey()}`;
    const known = this.#variations.get(key);
    if (known) known.count++;
    else if (this.#variations.size >= MOST_VARIATIONS || this.#kept > MOST_KEPT) this.#unlisted++;
    else {
      const path = { locale: trace.locale || null, taken: trace.branches, fallbacks: trace.fallbacksUsed() };
      this.#variations.set(key, { channel, count: 1, ...path, example: this.#example(candidate, ready) });
    }
  }

  #proofread(candidate: Candidate, ready: Ready, { outputs, values }: MessageTrace): void {
    const delivery = ++this.#deliveries;
    for (let at = 0; at < outputs.length; at++) {
      const output = outputs[at] as TracePoint;
      const value = values[at] ?? "";
      const reader = (this.#readers[output.id] ??= { proofread: proofreaderOf(output), counters: new Map() });
      const finding = reader.proofread(value);
      if (!finding) continue;
      const counter = reader.counters.get(finding) ?? this.#counterFor(finding, output, value, candidate, ready);
      if (!counter) continue;
      reader.counters.set(finding, counter);
      if (counter.lastDelivery !== delivery) counter.oddity.count++;
      counter.lastDelivery = delivery;
    }
  }

  /** Expressions that print the same data share one. */
  #counterFor(
    finding: Finding,
    output: TracePoint,
    value: string,
    candidate: Candidate,
    ready: Ready,
  ): Counter | undefined {
    const { kind, message } = finding;
    const path = output.path ? anyItem(output.path) : null;
    const key = `${kind} ${path ?? output.text}`;
    if (!this.#oddities.has(key) && this.#oddities.size < MOST_ODDITIES && this.#kept <= MOST_KEPT) {
      const where = { path, file: output.file ?? null, line: output.line };
      const shown = value.slice(0, LONGEST_VALUE).toWellFormed();
      const oddity = { kind, message, count: 0, value: shown, ...where, example: this.#example(candidate, ready) };
      this.#oddities.set(key, { oddity, lastDelivery: 0 });
    }
    return this.#oddities.get(key);
  }

  #measure(candidate: Candidate, ready: Ready, subject: string): void {
    const longest = this.#longest;
    if (longest && subject.length === longest.length) longest.count++;
    else if (!longest || subject.length > longest.length)
      this.#longest = { length: subject.length, count: 1, candidate, ready, subject };
  }

  #longestSubject(): Oddity[] {
    if (!this.#longest) return [];
    const { count, candidate, ready, subject } = this.#longest;
    const message = `The longest subject, at ${[...subject].length} characters`;
    const example = this.#example(candidate, ready);
    return [{ kind: "longest_subject", message, count, value: subject, path: null, file: null, line: null, example }];
  }

  #example(candidate: Candidate, { message }: Ready): GalleryExample {
    this.#kept += JSON.stringify(message).length;
    return { ...exampleOf(candidate), message: withLinksDisarmed(this.#dearly, message) };
  }
}

function branchOf({ file = "", line, text }: TracePoint): Branch {
  return { file, line, text };
}
