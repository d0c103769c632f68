import type { Project } from "../../shared/config/project.js";
import { databaseServer } from "../../shared/pipeline/runtime/open.js";
import { connect, type Database } from "../../shared/store/database.js";

/** Opens the project's database as it is, without migrating it, for as long as `work` runs. */
export async function withDatabase<Result>(project: Project, work: (db: Database) => Promise<Result>): Promise<Result> {
  const server = await databaseServer(project);
  try {
    const db = await connect(server.url);
    return await work(db).finally(() => db.close());
  } finally {
    await server.release();
  }
}
