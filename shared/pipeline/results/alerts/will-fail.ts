import { DearlyError } from "../../../core/errors.js";
import { groupBy } from "../../../core/lists.js";
import type { Problem } from "../../../core/problems.js";
import type { Channel } from "../../../core/vocabulary.js";
import type { LoadedData } from "../../../message/data/loaded.js";
import { Reads } from "../../../message/data/reads.js";
import type { CompiledTemplate, RenderInput } from "../../../message/types.js";
import { findCampaignsWithWaiting, sampleWaitingJourneys } from "../../../store/results/alert-evidence.js";
import type { Condition } from "../../../store/results/alerts.js";
import { type SendAhead, sendsAhead } from "../../campaigns/ahead.js";
import { type Journey, loadJourneys } from "../../campaigns/journey.js";
import { evaluate } from "../../campaigns/scope.js";
import type { Field } from "../../campaigns/types.js";
import { addressOf } from "../../people/address.js";
import { canWaitFor, placesOf } from "../../render/awaited-data.js";
import { loadCollections } from "../../render/collections/load.js";
import { renderInput, storedValues } from "../../render/context.js";
import { resolveTemplate } from "../../render/templates.js";
import type { Dearly } from "../../runtime/open.js";
import { Pacer } from "../../runtime/pacer.js";
import { liquidOf, writtenPath } from "../../upkeep/written-path.js";
import type { Check } from "./check.js";
import { causeOf, counted } from "./wording.js";

const SAMPLE = 500;
/** What a journey carries or is stored. Feeds and plugins' roots are not fetched, so nothing is known of them. */
const STORED_ROOTS: unknown[] = ["event", "trigger", "journey", "customer", "objects", "collections"];

interface Template {
  compiled: CompiledTemplate;
  liquid: string;
  data: LoadedData | undefined;
}

/** A key that one journey will lack. */
interface Gap {
  journey: Journey;
  template: string;
  path: string;
  problem: Problem;
}

/** Journeys that wait for a step whose template needs a key that they lack, and that no step on the way supplies. */
export const willFailCheck: Check = {
  kinds: ["will_fail"],
  async find(dearly, { open }) {
    const { db } = dearly;
    const templates = new Map<string, Template | undefined>();
    const conditions: Condition[] = [];
    for (const campaign of await findCampaignsWithWaiting(db)) {
      const examples = open.flatMap((alert) => (alert.campaign === campaign && alert.exampleId) || []);
      const sample = await sampleWaitingJourneys(db, campaign, SAMPLE, examples);
      const gaps: Gap[] = [];
      const pacer = new Pacer();
      for (const journey of sample.length > 0 ? await loadJourneys(dearly, db, sample) : []) {
        if (pacer.isDue) await pacer.pause();
        for (const send of likelySends(dearly, journey)) {
          if (!templates.has(send.template)) templates.set(send.template, await templateOf(dearly, send.template));
          const template = templates.get(send.template);
          if (template) gaps.push(...(await gapsOf(dearly, journey, send, template)));
        }
      }
      const began = new Map(sample.map(({ id, createdAt }) => [id, createdAt]));
      for (const alike of groupBy(gaps, ({ template, path }) => `${template} ${path}`).values())
        conditions.push(conditionOf(campaign, alike, began));
    }
    return conditions;
  },
};

/** The sends on the way that a journey would take with today's data. It enters no arm, since it may take another. */
function likelySends({ project }: Dearly, { campaign, stored, person, context }: Journey): SendAhead[] {
  if (!campaign) return [];
  const holds = (condition: Field<boolean>): boolean => evaluate(project, person, context, condition).value === true;
  const { steps } = campaign;
  const reached = new Set<number>();
  for (let step = steps[Math.max(1, stored.step) - 1]; step; step = steps[step.next - 1]) {
    if (step.applies && !holds(step.applies)) continue;
    if (step.action.type === "stop_unless" && !holds(step.action.holds)) break;
    reached.add(step.number);
  }
  return sendsAhead(campaign, stored.step).filter(({ step }) => reached.has(step));
}

/** Nothing for one that is gone or does not compile, which the campaign's own problems tell of. */
async function templateOf(dearly: Dearly, name: string): Promise<Template | undefined> {
  try {
    const { compiled, source } = await resolveTemplate(dearly, name);
    const data = compiled.needs && { collections: await loadCollections(dearly, compiled.needs), feeds: new Map() };
    return { compiled, liquid: liquidOf(source), data };
  } catch (error) {
    if (error instanceof DearlyError) return undefined;
    throw error;
  }
}

async function gapsOf(dearly: Dearly, journey: Journey, send: SendAhead, template: Template): Promise<Gap[]> {
  const { compiled, liquid, data } = template;
  const { person, context: shared } = journey;
  const problems: Problem[] = [];
  for (const channel of compiled.channels.filter((one) => send.channels?.includes(one) ?? true)) {
    const address = addressOf(channel, person.customer);
    if (address === null || (channel === "push" && !person.profile?.devices.length)) continue;
    const { attributes: row, trigger: ownTrigger } = person.source;
    const who = { channel, address, personId: person.profile?.id ?? null, row, ownTrigger, topic: null };
    const subject = { ...who, deliveryId: "unsent", shared, now: new Date() };
    const input = renderInput(dearly, subject, storedValues(dearly.project, person), dearly.project.publicUrl);
    if (data) input.data = () => new Reads(data);
    problems.push(...(await problemsIn(compiled, channel, input)));
  }

  const isSupplied = ([root, key]: (string | null)[]): boolean => {
    const keys = root === "journey" ? send.known : root === "customer" ? send.updates : new Set<string>();
    return !STORED_ROOTS.includes(root) || (typeof key === "string" ? keys.has(key) : keys.size > 0);
  };
  return problems.flatMap((problem) => {
    const places = placesOf(compiled, problem);
    if (places.length === 0 || places.some(isSupplied) || canWaitFor(compiled, person, [problem])) return [];
    return { journey, template: send.template, path: writtenPath(problem.path ?? "", liquid), problem };
  });
}

/** A plugin's filter may throw, which says nothing of missing keys and must not end the check for all the others. */
async function problemsIn(template: CompiledTemplate, channel: Channel, input: RenderInput): Promise<Problem[]> {
  try {
    const rendered = await template.render(channel, input);
    return rendered.ok ? [] : rendered.problems;
  } catch {
    return [];
  }
}

/** `gaps` are of one key in one template, with the oldest journey's first. */
function conditionOf(campaign: string, gaps: readonly Gap[], began: ReadonlyMap<number, Date>): Condition {
  const { journey, template, path, problem } = gaps[0] as Gap;
  const cause = { reason: problem.code, path, file: problem.file ?? null, line: problem.line ?? null };
  const count = new Set(gaps.map((gap) => gap.journey)).size;
  const message =
    `${counted(count, "waiting journey")} of the campaign ${campaign} will fail at ${template}: ${causeOf(cause)}. ` +
    "Supply the key, or give it a fallback.";
  const exampleId = journey.stored.id;
  return { kind: "will_fail", campaign, template, ...cause, count, message, exampleId, beganAt: began.get(exampleId) };
}
