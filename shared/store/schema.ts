import pg from "pg";
import { codeOf, DearlyError, messageOf } from "../core/errors.js";
import { onlyRow, type Queryable } from "./database.js";
import { NEEDS_UTF8 } from "./faults.js";

/** BullMQ's tables, when the queue is in PostgreSQL. */
export const QUEUE_SCHEMA = "bullmq";
/** The oldest PostgreSQL that Dearly is tested on. */
export const LEAST_VERSION = 15;

/** The server, and where on it this connection would keep Dearly's tables. */
export interface Placement {
  version: string;
  encoding: string;
  user: string;
  database: string;
  /** Null if the search path has none that the user may use. */
  schema: string | null;
  /** Every schema that holds Dearly's tables. */
  installedIn: string[];
}

export async function findPlacement(db: Queryable): Promise<Placement> {
  const rows = await db.rows<Placement>(
    `SELECT split_part(current_setting('server_version'), ' ', 1) AS version, current_setting('server_encoding') AS encoding,
       current_user AS user, current_database() AS database, current_schema() AS schema,
       ARRAY(SELECT nspname::text FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
             WHERE relname = 'dearly_migrations' AND relkind = 'r' ORDER BY 1) AS "installedIn"`,
  );
  return onlyRow(rows);
}

export const isTooOld = ({ version }: Placement): boolean => Number.parseInt(version, 10) < LEAST_VERSION;

/** SQL_ASCII stores whatever bytes it is given. */
export const holdsAnyText = ({ encoding }: Placement): boolean => encoding === "UTF8" || encoding === "SQL_ASCII";

/** A second, empty set of tables would know no one's unsubscribe. */
export function refuseWrongPlace(placement: Placement): void {
  const { schema, user, encoding } = placement;
  const homes = placement.installedIn.filter((name) => name !== QUEUE_SCHEMA);
  const [home = "public"] = homes;
  if (schema === QUEUE_SCHEMA || (homes.length > 0 && !homes.includes(schema ?? ""))) {
    const [role, path] = [user, home].map((name) => pg.escapeIdentifier(name));
    throw new DearlyError(
      "invalid_config",
      `Dearly's tables belong in the schema ${home}, but this connection uses ${schema ?? "none"}. Put ${home} first ` +
        `in its search_path, as with ALTER ROLE ${role} SET search_path = ${path}, and let the user use that schema. ` +
        "A second installation needs a database of its own.",
    );
  }
  // One that is in use must still open, if only to be backed up.
  if (homes.length === 0 && !holdsAnyText(placement)) {
    const message = `The database's encoding is ${encoding}, which cannot hold every name. Dearly needs UTF8. ${NEEDS_UTF8}`;
    throw new DearlyError("invalid_config", message);
  }
}

/** Names the fix for a migration that failed for want of a right or of a newer server. */
export function migrationFault(cause: unknown, placement: Placement): unknown {
  const code = codeOf(cause) ?? "";
  const failed = `Cannot set up Dearly's tables: ${messageOf(cause)}.`;
  if (code === "42501" || code === "3F000") {
    const names = [placement.user, placement.database, placement.schema ?? "public"];
    const [user, database, schema] = names.map((name) => pg.escapeIdentifier(name));
    const message =
      `${failed} The user ${user} must own them, and have these rights: ` +
      `GRANT CREATE, TEMPORARY ON DATABASE ${database} TO ${user}; GRANT USAGE, CREATE ON SCHEMA ${schema} TO ${user}.`;
    return new DearlyError("invalid_config", message, { cause });
  }
  if (code === "42P07" && placement.installedIn.length === 0) {
    const message = `${failed} It belongs to something else, so give Dearly a database of its own.`;
    return new DearlyError("invalid_config", message, { cause });
  }
  if (!/^(42|0A)/.test(code) || !isTooOld(placement)) return cause;
  const message = `${failed} This is PostgreSQL ${placement.version}. Upgrade it to ${LEAST_VERSION} or later.`;
  return new DearlyError("invalid_config", message, { cause });
}
