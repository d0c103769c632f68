import { parseDocument } from "yaml";
import { DearlyError } from "../../core/errors.js";
import { formatProblem } from "../../core/format-problem.js";
import type { Problem } from "../../core/problems.js";
import { closestName } from "../../core/suggest.js";
import { campaignVersionById, lastUsedVersionId, listPublished } from "../../store/campaigns/versions.js";
import type { Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";
import { type Compilation, compileCampaign, compileCampaignFile } from "./compile.js";
import { type CampaignFileEntry, listCampaignFiles, readCampaignFile } from "./folder.js";
import type { Campaign } from "./types.js";

/** A campaign as it stands. With problems, `campaign` is its last good version, if it has had one. */
export interface Standing extends Compilation {
  name: string;
}

/** Compiles each campaign once in a process. The project's folder wins over what was published, as for templates. */
class Catalog {
  readonly #files = new Map<string, { stamp: string; standing: Standing }>();
  readonly #versions = new Map<number, Compilation>();

  constructor(private readonly dearly: Dearly) {}

  /** Looks anew each time, so that no trigger meets a campaign that has been replaced. */
  async current(db: Queryable): Promise<Standing[]> {
    const [files, published] = await Promise.all([listCampaignFiles(this.dearly.project), listPublished(db)]);
    const standing = new Map<string, Standing>();
    for (const file of files) if (!standing.has(file.name)) standing.set(file.name, await this.#file(db, file));
    for (const { name, versionId } of published) {
      if (!standing.has(name)) standing.set(name, { name, ...(await this.version(db, versionId)) });
    }
    return [...standing.values()];
  }

  async version(db: Queryable, id: number): Promise<Compilation> {
    const compiled = this.#versions.get(id) ?? compileCampaign(this.dearly.project, await campaignVersionById(db, id));
    this.#versions.set(id, compiled);
    return compiled;
  }

  async #file(db: Queryable, file: CampaignFileEntry): Promise<Standing> {
    const { name, stamp } = file;
    const before = this.#files.get(name);
    if (before?.stamp === stamp) return before.standing;

    const standing: Standing = { name, ...(await compileCampaignFile(this.dearly.project, file)) };
    if (!standing.campaign) {
      // Triggers that arrive while a file is half edited must not be lost.
      const last = before?.standing.campaign ?? (await this.#lastUsed(db, name));
      // No journey begins with a version that is off, so the last one used would switch the campaign back on.
      standing.campaign = last && (await saysInactive(file)) ? { ...last, active: false } : last;
      const outcome = standing.campaign?.active ? "Its last good version runs" : "It does not run";
      const problems = standing.problems.map((problem) => formatProblem(problem));
      this.dearly.log.warn({ problems }, `The campaign ${name} has mistakes. ${outcome} until they are fixed`);
    }
    this.#files.set(name, { stamp, standing });
    return standing;
  }

  async #lastUsed(db: Queryable, name: string): Promise<Campaign | undefined> {
    const id = await lastUsedVersionId(db, name);
    return id === undefined ? undefined : (await this.version(db, id)).campaign;
  }
}

/** Reads what it can of a file that has mistakes. */
async function saysInactive(file: CampaignFileEntry): Promise<boolean> {
  const read = await readCampaignFile(file).catch(() => undefined);
  return read !== undefined && parseDocument(read.source).get("active") === false;
}

const catalogs = new WeakMap<Dearly, Catalog>();

export function catalogOf(dearly: Dearly): Catalog {
  const catalog = catalogs.get(dearly) ?? new Catalog(dearly);
  catalogs.set(dearly, catalog);
  return catalog;
}

export async function activeCampaigns(dearly: Dearly, db: Queryable): Promise<Campaign[]> {
  const standing = await catalogOf(dearly).current(db);
  return standing.flatMap(({ campaign }) => (campaign?.active ? campaign : []));
}

/** Finds a campaign by its name, or by the `id` in its file. */
export async function findStanding(dearly: Dearly, ref: string, db: Queryable = dearly.db): Promise<Standing> {
  const all = await catalogOf(dearly).current(db);
  const found = all.find(({ name }) => name === ref) ?? all.find(({ campaign }) => campaign?.id?.toString() === ref);
  if (found) return found;
  const meant = closestName(
    ref,
    all.map(({ name }) => name),
  );
  const advice = meant ? `Did you mean ${meant}?` : "A campaign is a YAML file in the project's campaigns folder.";
  throw new DearlyError("not_found", `There is no campaign ${JSON.stringify(ref)}. ${advice}`);
}

export function invalidCampaign(name: string, problems: readonly Problem[]): DearlyError {
  const count = problems.length === 1 ? "a problem" : `${problems.length} problems`;
  return new DearlyError("invalid_input", `The campaign ${name} has ${count}.`, { problems });
}
