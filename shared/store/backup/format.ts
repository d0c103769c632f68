import { z } from "zod";

// A backup is JSON Lines in gzip: a header, then each table's heading and rows, then an end. Values are PostgreSQL's own
// text, so nothing is rounded or reordered, and any server that Dearly runs on can read them. pg_dump would serve, but
// the embedded server comes without it.

export const FORMAT = "dearly-backup";

export const headerSchema = z.object({
  format: z.literal(FORMAT),
  created_at: z.iso.datetime(),
  /** The schema that the rows have. */
  migrations: z.array(z.int()),
});

export const entrySchema = z.union([
  z.object({ table: z.string(), columns: z.array(z.string()) }),
  /** `sequences` holds the last number that each "table.column" gave out. */
  z.object({ end: z.literal(true), rows: z.int(), sequences: z.record(z.string(), z.string()) }),
]);

export type Header = z.infer<typeof headerSchema>;
export type Entry = z.infer<typeof entrySchema>;
export type Row = (string | null)[];

/** Makes the text of values the same under any server's settings, and lets a slow disk take its time. */
export const SESSION_SETTINGS = `
  SET LOCAL datestyle = 'ISO'; SET LOCAL timezone = 'UTC'; SET LOCAL intervalstyle = 'postgres';
  SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = 'hex';
  SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`;
