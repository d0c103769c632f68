import { parseFilter } from "../../audience/filter.js";
import type { Project } from "../../config/project.js";
import { DearlyError } from "../../core/errors.js";
import type { Problem } from "../../core/problems.js";
import { parseYaml } from "../../core/yaml-file.js";
import { eventsNamed } from "../../store/campaigns/listening.js";
import type { CampaignSource } from "../../store/campaigns/versions.js";
import { StepCompiler } from "./compile-steps.js";
import { compileExits } from "./exits.js";
import { Fields } from "./fields.js";
import { type CampaignFileEntry, readCampaignFile } from "./folder.js";
import { compileGoal } from "./goals.js";
import { setting } from "./journey-keys.js";
import { type CampaignFile, campaignFileSchema } from "./schema.js";
import type { Campaign, Trigger } from "./types.js";
import { compileWatchedTrigger } from "./watches/trigger.js";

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
  const trigger = compileWatchedTrigger(project, file, fields.refuse.bind(fields)) ?? triggerOf(file, fields);
  const { id, active, once } = file;
  const context = { campaign: { name, once, trigger }, fields };
  const compiler = new StepCompiler(context.campaign, fields);
  const admits = file.if === undefined ? undefined : fields.condition(["if"], file.if);
  compiler.checkReads(new Map());

  const steps = compiler.compile(file.steps);
  const anyKeys = setting(
    new Map(),
    steps.flatMap(({ sets = [] }) => sets),
    "some paths",
  );
  const exits = compileExits(file.exit, { ...context, checkReads: (...roots) => compiler.checkReads(anyKeys, roots) });
  const goal = file.goal && compileGoal(file.goal, context);
  const heard = [...steps, ...exits].flatMap(({ listens = [] }) => listens);
  const listens = [...new Set(goal ? [...heard, eventsNamed(goal.event)] : heard)];

  const { problems } = fields;
  const filterPlace = fields.placeOf([file.audience === undefined ? "trigger" : "audience"]);
  return problems.length > 0
    ? { problems }
    : {
        problems,
        campaign: { name, source, id, active, once, trigger, filterPlace, admits, steps, exits, goal, listens },
      };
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
  return relationship && on !== "entered" && on !== "left"
    ? { type: "relationship", objectType: relationship, on, changed }
    : { type: "event", name: event };
}
