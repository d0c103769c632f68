import { onlyRow, type Queryable } from "../database.js";
import { lockEach, LOCKS } from "../locks.js";

export interface TemplateVersion {
  id: number;
  name: string;
  /** Counted from 1 for each name. 0 for content that came with one send. */
  version: number;
  digest: string;
  createdAt: Date;
}

export interface TemplateContent {
  name: string;
  digest: string;
  files: Record<string, string>;
}

export type StoredTemplate = TemplateVersion & TemplateContent;

const COLUMNS = `id, name, version, digest, created_at AS "createdAt"`;

/** The newest version of each template that is not archived. */
export function listTemplates(db: Queryable): Promise<TemplateVersion[]> {
  return db.rows(
    `SELECT ${COLUMNS}
     FROM (SELECT DISTINCT ON (name) * FROM template_versions WHERE version > 0 ORDER BY name, version DESC) newest
     WHERE NOT archived ORDER BY name`,
  );
}

export function listVersions(db: Queryable, name: string): Promise<TemplateVersion[]> {
  return db.rows(`SELECT ${COLUMNS} FROM template_versions WHERE name = $1 AND version > 0 ORDER BY version DESC`, [
    name,
  ]);
}

/** One version with its files: the newest, unless a number is given. An archived template has no newest. */
export async function findVersion(db: Queryable, name: string, version?: number): Promise<StoredTemplate | undefined> {
  const [found] = await db.rows<StoredTemplate>(
    `SELECT ${COLUMNS}, files FROM (
       SELECT * FROM template_versions
       WHERE name = $1 AND version > 0 AND ($2::bigint IS NULL OR version = $2) ORDER BY version DESC LIMIT 1) found
     WHERE $2 IS NOT NULL OR NOT archived`,
    [name, version],
  );
  return found;
}

export async function versionById(db: Queryable, id: number): Promise<StoredTemplate> {
  return onlyRow(await db.rows(`SELECT ${COLUMNS}, files FROM template_versions WHERE id = $1`, [id]));
}

type Newest = TemplateVersion & { archived: boolean };

async function newestVersion(db: Queryable, name: string): Promise<Newest | undefined> {
  const [newest] = await db.rows<Newest>(
    `SELECT ${COLUMNS}, archived FROM template_versions WHERE name = $1 AND version > 0 ORDER BY version DESC LIMIT 1`,
    [name],
    "newest-version",
  );
  return newest;
}

/** Makes the content its name's newest version, unless it is already. */
export async function saveVersion(db: Queryable, content: TemplateContent): Promise<TemplateVersion> {
  // Whoever loses a race for the next number looks again.
  for (;;) {
    const newest = await newestVersion(db, content.name);
    if (newest?.digest === content.digest) {
      const { archived, ...version } = newest;
      if (!archived) return version;
    }
    const [saved] = await db.rows<TemplateVersion>(
      `INSERT INTO template_versions (name, version, digest, files) VALUES ($1, $2, $3, $4)
       ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`,
      [content.name, (newest?.version ?? 0) + 1, content.digest, JSON.stringify(content.files)],
    );
    if (saved) return saved;
  }
}

/** Takes the name out of use, until another version is saved under it. */
export async function archiveVersions(db: Queryable, name: string): Promise<void> {
  await db.rows("UPDATE template_versions SET archived = true WHERE name = $1 AND version > 0 AND NOT archived", [
    name,
  ]);
}

/** Keeps content that came with one send, without making it a version of the template that it is named after. */
export async function saveUnlisted(db: Queryable, content: TemplateContent): Promise<TemplateVersion> {
  // Each use renews its date, which keeps pruning away from it while the send that uses it is being stored.
  return onlyRow(
    await db.rows(
      `INSERT INTO template_versions (name, version, digest, files) VALUES ($1, 0, $2, $3)
       ON CONFLICT (digest) WHERE version = 0 DO UPDATE SET created_at = now() RETURNING ${COLUMNS}`,
      [content.name, content.digest, JSON.stringify(content.files)],
    ),
  );
}

/** One lock for all, since templates share layouts and snippets. */
export function lockTemplates(transaction: Queryable): Promise<void> {
  return lockEach(transaction, LOCKS.sendRequest, ["saving a template"]);
}
