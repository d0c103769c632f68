import { canonicalJson } from "../../core/digest.js";
import { DAY, HOUR } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import type { Channel } from "../../core/vocabulary.js";
import type { CompiledTemplate } from "../../message/types.js";
import type { Queryable } from "../../store/database.js";
import type { NewTest } from "../../store/sends/tests.js";
import { publicUrlFor } from "../render/prepare.js";
import { resolveTemplate, type ResolvedTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels, chooseRoutes, type Routes } from "../runtime/routes.js";
import type { SendRequest } from "./types.js";

/** A comparison of templates that has been checked. */
export interface DraftTest {
  /** The arms after the first, which is the send's own template. */
  others: ResolvedTemplate[];
  metric: NewTest["metric"];
  /** Absent where the whole audience is tested. */
  share?: { percent: number; pickAfterMs: number };
}

interface Base {
  request: SendRequest;
  template: ResolvedTemplate;
  channels: Channel[];
  routes: Routes;
}

const MOST_ARMS = 8;
const DEFAULT_PICK_AFTER_MS = 4 * HOUR;
const LONGEST_PICK_AFTER_MS = 90 * DAY;
const SETTINGS = { opened: "opens", clicked: "clicks" } as const;

export async function draftTest(dearly: Dearly, base: Base, db: Queryable): Promise<DraftTest | undefined> {
  const { versus = [], test: { percent, pickAfterMs, by } = {} } = base.request;
  if (versus.length === 0) {
    if ((percent ?? pickAfterMs ?? by) === undefined) return undefined;
    throw invalid("A test needs a template to compare with. Name one with versus.");
  }
  if (versus.length >= MOST_ARMS) throw invalid(`A test has at most ${MOST_ARMS} arms. Compare fewer templates.`);
  const others: ResolvedTemplate[] = [];
  for (const name of versus) others.push(await resolveTemplate(dearly, name, db));
  for (const { compiled } of others) checkAlike(dearly, base, compiled);

  const test: DraftTest = {
    others,
    metric: by === "opens" ? "opened" : "clicked",
    share: shareOf(percent, pickAfterMs),
  };
  const [blind] = test.share ? trackingWarnings(dearly, { ...base, test }) : [];
  if (blind) throw invalid(`No winner could be picked. ${blind}`);
  return test;
}

function shareOf(percent: number | undefined, pickAfterMs: number | undefined): DraftTest["share"] {
  if (percent === undefined) {
    if (pickAfterMs === undefined) return undefined;
    throw invalid("No one would wait for the winner. Say what share of the audience to test, such as 20%.");
  }
  if (!(percent >= 0.01 && percent < 100))
    throw invalid("The share to test is from 0.01% to under 100%. To split the whole audience, give none.");
  if (pickAfterMs !== undefined && !(pickAfterMs > 0 && pickAfterMs <= LONGEST_PICK_AFTER_MS))
    throw invalid("The time until the winner is picked must be above zero and at most 90 days.");
  return { percent, pickAfterMs: pickAfterMs ?? DEFAULT_PICK_AFTER_MS };
}

/** Consent and routes are the send's, so an arm that wanted others would be sent by rules that its author did not choose. */
function checkAlike({ project }: Dearly, { request, template }: Base, other: CompiledTemplate): void {
  const traitsOf = (compiled: CompiledTemplate): Record<string, unknown> => {
    const channels = chooseChannels(compiled, request.channels);
    const { kind, topic, onUncertain } = compiled;
    const providers = [chooseRoutes(project, compiled, channels), channels.includes("push") && compiled.providers.push];
    return { kind, topic, on_uncertain: onUncertain, channels, providers };
  };
  const [wanted, found] = [traitsOf(template.compiled), traitsOf(other)];
  const differing = Object.keys(wanted).find((key) => canonicalJson(wanted[key]) !== canonicalJson(found[key]));
  if (differing === undefined) return;
  const fix = differing === "channels" ? "Choose a channel that both have." : "Make that the same in both.";
  throw invalid(
    `${template.compiled.name} and ${other.name} cannot be compared, since they differ in ${differing}. ${fix}`,
  );
}

export function armsOf({ template, test }: Pick<Base, "template"> & { test?: DraftTest }): CompiledTemplate[] {
  return [template, ...(test?.others ?? [])].map(({ compiled }) => compiled);
}

/** Why results that someone expects would not be counted. */
export function trackingWarnings(dearly: Dearly, draft: Base & { test?: DraftTest }): string[] {
  const { request, routes, test } = draft;
  const arms = armsOf(draft);
  const setting = test && SETTINGS[test.metric];
  const blind = setting && arms.find(({ tracking }) => !(request.tracked ?? tracking[setting]));
  if (blind) {
    return [
      `${blind.name} does not track ${setting}. Add tracking: { ${setting}: true } to dearly.yaml or its template.yaml.`,
    ];
  }
  const isTracked = arms.some(({ tracking }) => request.tracked ?? (tracking.opens || tracking.clicks));
  if (!isTracked || routes.email === undefined || publicUrlFor(dearly, routes.email) !== undefined) return [];
  return ["Opens and clicks are not tracked without a public URL. Set DEARLY_PUBLIC_URL."];
}

function invalid(message: string): DearlyError {
  return new DearlyError("invalid_input", message);
}
