import { readFileSync } from "node:fs";
import type { Queryable } from "../database.js";
import { readMigrations } from "../migrate.js";

export interface Column {
  name: string;
  type: string;
  /** The sequence that numbers it. */
  sequence: string | null;
}

export interface Table {
  name: string;
  columns: Column[];
}

/** Triggers fill it again as the other tables are restored. */
const DERIVED = "kept_counts";

/** The database may hold an application's tables too. */
function namesInMigrations(): string[] {
  const sql = [...readMigrations().values()].map((file) => readFileSync(file, "utf8")).join("\n");
  return [...sql.matchAll(/(?:CREATE (?:UNLOGGED )?TABLE|RENAME TO) (\w+)/g)]
    .flatMap((match) => match.slice(1))
    .filter((name) => name !== DERIVED);
}

/** Dearly's tables, each after those that it refers to. */
export async function findTables(db: Queryable): Promise<Table[]> {
  let left = await db.rows<Table & { parents: string[] }>(
    `SELECT t.relname AS name,
       (SELECT json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod),
          'sequence', pg_get_serial_sequence(t.oid::regclass::text, attname)) ORDER BY attnum)
        FROM pg_attribute WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS columns,
       ARRAY(SELECT p.relname::text FROM pg_constraint JOIN pg_class p ON p.oid = confrelid
             WHERE conrelid = t.oid AND confrelid <> t.oid) AS parents
     FROM pg_class t
     WHERE t.relkind IN ('r', 'p') AND NOT t.relispartition AND t.relname = ANY ($1) AND pg_table_is_visible(t.oid) ORDER BY t.relname`,
    [namesInMigrations()],
  );
  const ordered: Table[] = [];
  while (left.length > 0) {
    const ready = left.filter(({ parents }) => !left.some(({ name }) => parents.includes(name)));
    if (ready.length === 0) throw new Error("The tables' foreign keys form a cycle");
    ordered.push(...ready);
    left = left.filter((table) => !ready.includes(table));
  }
  return ordered;
}
