import { parseFilter } from "../../audience/filter.js";
import type { Project } from "../../config/project.js";
import { DearlyError } from "../../core/errors.js";
import type { Problem } from "../../core/problems.js";
import type { KeyPath } from "../../core/schema-issues.js";
import { parseYaml } from "../../core/yaml-file.js";
import type { CampaignSource } from "../../store/campaigns/versions.js";
import { Fields } from "./fields.js";
import { type CampaignFileEntry, readCampaignFile } from "./folder.js";
import { outOfReach, type Reach, unknownRoot } from "./reach.js";
import { type CampaignFile, campaignFileSchema, type StepSettings } from "./schema.js";
import { summarizeStep } from "./summaries.js";
import type { Action, Campaign, PersonAction, Step, Trigger, WebhookAction } from "./types.js";

const ROOTS = [
  "customer",
  "event",
  "event_name",
  "event_id",
  "event_timestamp",
  "trigger",
  "journey",
  "objects",
  "campaign",
];

/** The campaign is there only if there are no problems. */
export interface Compilation {
  campaign?: Campaign;
  problems: Problem[];
}

export async function compileCampaignFile(project: Project, file: CampaignFileEntry): Promise<Compilation> {
  try {
    return compileCampaign(project, await readCampaignFile(file));
  } catch (error) {
    if (!(error instanceof DearlyError)) throw error;
    return { problems: [{ code: error.code, message: error.message, file: file.path, line: 1, column: 1 }] };
  }
}

/** `path` is the file's, from the project's folder. */
export function compileCampaign(
  project: Project,
  { name, source, path = `campaigns/${name}.yaml` }: CampaignSource & { path?: string },
): Compilation {
  const parsed = parseYaml(source, path, campaignFileSchema);
  if (!parsed.ok) return { problems: parsed.problems };

  const file = parsed.value;
  const fields = new Fields(project, { path, text: source, locate: parsed.locate });
  const trigger = triggerOf(file, fields);
  let reach: Reach = { campaign: name, trigger, known: new Set() };
  const admits = file.if === undefined ? undefined : fields.condition(["if"], file.if);
  checkReads(fields, reach);

  const steps = file.steps.map((settings, index): Step => {
    const at = ["steps", index];
    const { known } = reach;
    const applies = settings.if === undefined ? undefined : fields.condition([...at, "if"], settings.if);
    const action = actionOf(settings, at, fields, reach);
    checkReads(fields, reach);
    reach = { ...reach, known: new Set([...known, ...Object.keys(settings.set ?? settings.webhook?.set ?? {})]) };
    const place = fields.placeOf([...at, settings.wait_until === undefined ? action.type : "wait_until"]);
    return { action, applies, known, place, summary: summarizeStep(settings) };
  });

  const { problems } = fields;
  const { id, active, once } = file;
  const filterPlace = fields.placeOf([file.audience === undefined ? "trigger" : "audience"]);
  return problems.length > 0
    ? { problems }
    : { problems, campaign: { name, source, id, active, once, trigger, filterPlace, admits, steps } };
}

function checkReads(fields: Fields, reach: Reach, roots = ROOTS): void {
  for (const { path, required: _, ...place } of fields.takeReferences()) {
    const problem = unknownRoot(path, roots) ?? outOfReach(path, reach);
    if (problem) fields.problems.push({ ...problem, ...place });
  }
}

function triggerOf({ trigger, audience }: CampaignFile, fields: Fields): Trigger {
  if (trigger === "webhook") return { type: "webhook" };
  if (trigger === "broadcast") {
    try {
      return { type: "broadcast", audience: audience === undefined ? undefined : parseFilter(audience) };
    } catch (error) {
      if (!(error instanceof DearlyError)) throw error;
      fields.refuse(["audience"], error.message);
      return { type: "broadcast" };
    }
  }
  const { event = "", object, relationship, changed, on = changed ? "changed" : "added" } = trigger;
  if (object) return { type: "object", objectType: object, changed };
  return relationship
    ? { type: "relationship", objectType: relationship, on, changed }
    : { type: "event", name: event };
}

function actionOf(step: StepSettings, at: KeyPath, fields: Fields, reach: Reach): Action {
  const { send, channels, wait, wait_until: until, minus = 0, stop_unless: condition, set, webhook } = step;
  if (send !== undefined) {
    if (reach.trigger.type === "webhook") {
      const hint = "Emit an event here, and send from a campaign that the event triggers.";
      fields.refuse([...at, "send"], "An incoming webhook is about no one person, so it cannot send", hint);
    }
    return { type: "send", template: send, channels };
  }
  if (wait !== undefined) return { type: "wait", delayMs: () => wait };
  if (until !== undefined) {
    const instant = fields.instant([...at, "wait_until"], until);
    return { type: "wait", delayMs: (scope) => instant(scope) - minus - Date.now() };
  }
  if (condition !== undefined)
    return { type: "stop_unless", holds: fields.condition([...at, "stop_unless"], condition) };
  if (set) return { type: "set", values: fields.values([...at, "set"], set) };
  if (webhook) return webhookAction(webhook, [...at, "webhook"], fields, reach);
  return personAction(step, at, fields, reach.trigger);
}

function webhookAction(
  webhook: NonNullable<StepSettings["webhook"]>,
  at: KeyPath,
  fields: Fields,
  reach: Reach,
): WebhookAction {
  const { method = webhook.body === undefined ? "GET" : "POST" } = webhook;
  if (method === "GET" && webhook.body !== undefined) fields.refuse([...at, "body"], "A GET has no body", "Use POST.");
  const url = fields.text([...at, "url"], webhook.url, "url");
  const headers = fields.values([...at, "headers"], webhook.headers);
  const body = fields.value([...at, "body"], webhook.body);
  checkReads(fields, reach, [...ROOTS, "secrets"]);
  const set = fields.values([...at, "set"], webhook.set);
  checkReads(fields, reach, [...ROOTS, "response"]);
  return { type: "webhook", method, url, headers, body, set };
}

function personAction(
  { update_person: update, emit }: StepSettings,
  step: KeyPath,
  fields: Fields,
  trigger: Trigger,
): PersonAction {
  const type = emit ? "emit" : "update_person";
  const at = [...step, type];
  const { id, email } = emit ?? update ?? {};
  if (trigger.type === "webhook" && id === undefined && email === undefined) {
    fields.refuse(
      at,
      `${type} must say who it is about`,
      'Add an id or an email, such as email: "{{ trigger.email }}".',
    );
  }
  if (emit && trigger.type === "event") {
    const hint = "Put the other campaign's steps in this one.";
    fields.refuse(at, "A campaign that an event triggers cannot emit one, since campaigns could then loop", hint);
  }
  return {
    type,
    id: id === undefined ? undefined : fields.text([...at, "id"], id),
    email: email === undefined ? undefined : fields.text([...at, "email"], email),
    event: emit && fields.text([...at, "event"], emit.event),
    values: emit ? fields.values([...at, "data"], emit.data) : fields.values([...at, "attributes"], update?.attributes),
  };
}
