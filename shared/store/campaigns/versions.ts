import { digestOf } from "../../core/digest.js";
import { onlyRow, type Queryable } from "../database.js";

export interface CampaignSource {
  name: string;
  /** The text of its YAML file. */
  source: string;
}

/** The id of this text of a campaign, if it is stored. */
export async function findCampaignVersion(
  db: Queryable,
  { name, source }: CampaignSource,
): Promise<number | undefined> {
  const sql = "SELECT id FROM campaign_versions WHERE name = $1 AND digest = $2";
  return (await db.rows<{ id: number }>(sql, [name, digestOf(source)], "campaign-version"))[0]?.id;
}

/** The same, and first stores it if it is new. */
export async function saveCampaignVersion(db: Queryable, campaign: CampaignSource): Promise<number> {
  const { name, source } = campaign;
  const insert = "INSERT INTO campaign_versions (name, digest, source) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
  for (;;) {
    const id = await findCampaignVersion(db, campaign);
    if (id !== undefined) return id;
    await db.rows(insert, [name, digestOf(source), source]);
  }
}

export async function campaignVersionById(db: Queryable, id: number): Promise<CampaignSource> {
  return onlyRow(await db.rows("SELECT name, source FROM campaign_versions WHERE id = $1", [id]));
}

/** The version that the campaign's latest journey began with. */
export async function lastUsedVersionId(db: Queryable, name: string): Promise<number | undefined> {
  const sql = "SELECT version_id AS id FROM journeys WHERE campaign = $1 ORDER BY journeys.id DESC LIMIT 1";
  return (await db.rows<{ id: number }>(sql, [name]))[0]?.id;
}

/** The steps that journeys under way will take next, each once. */
export function findNextSteps(db: Queryable): Promise<{ versionId: number; step: number }[]> {
  return db.rows(
    `SELECT DISTINCT version_id AS "versionId", step FROM journeys WHERE state IN ('waiting', 'calling') ORDER BY 1, 2`,
  );
}

export function listPublished(db: Queryable): Promise<{ name: string; versionId: number }[]> {
  return db.rows(`SELECT name, version_id AS "versionId" FROM campaigns ORDER BY name`, [], "published-campaigns");
}

/** Says whether that changed anything. */
export async function markPublished(db: Queryable, name: string, versionId: number): Promise<boolean> {
  const changed = await db.rows(
    `INSERT INTO campaigns (name, version_id) VALUES ($1, $2)
     ON CONFLICT (name) DO UPDATE SET version_id = $2 WHERE campaigns.version_id <> $2 RETURNING 1`,
    [name, versionId],
  );
  return changed.length > 0;
}

/** Says whether it was published. */
export async function markUnpublished(db: Queryable, name: string): Promise<boolean> {
  return (await db.rows("DELETE FROM campaigns WHERE name = $1 RETURNING 1", [name])).length > 0;
}
