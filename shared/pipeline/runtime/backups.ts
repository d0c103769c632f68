import type { Project } from "../../config/project.js";
import { restoreBackup } from "../../store/backup/restore.js";
import { findTables } from "../../store/backup/tables.js";
import { writeBackup } from "../../store/backup/write.js";
import { connect, type Database } from "../../store/database.js";
import { databaseServer } from "./open.js";

/** Gives the number of rows written, or nothing if the database has no tables. */
export function backUp(
  project: Project,
  file: string,
  options: Parameters<typeof writeBackup>[2],
): Promise<number | undefined> {
  return withDatabase(project, async (db) =>
    (await findTables(db)).length === 0 ? undefined : writeBackup(db, file, options),
  );
}

export function restore(
  project: Project,
  file: string,
  options: Parameters<typeof restoreBackup>[2],
): ReturnType<typeof restoreBackup> {
  return withDatabase(project, (db) => restoreBackup(db, file, options));
}

/** Opens the project's database as it is, without migrating it, for as long as `work` runs. */
async function withDatabase<Result>(project: Project, work: (db: Database) => Promise<Result>): Promise<Result> {
  const server = await databaseServer(project);
  try {
    const db = await connect(server.url);
    return await work(db).finally(() => db.close());
  } finally {
    await server.release();
  }
}
