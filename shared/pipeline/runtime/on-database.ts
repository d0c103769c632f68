import type { Database } from "../../store/database.js";
import type { Dearly } from "./open.js";

/** Offers one of the store's statements to services, where it needs no rule of the pipeline's around it. */
export function onDatabase<Arguments extends unknown[], Result>(
  statement: (db: Database, ...rest: Arguments) => Result,
): (dearly: Dearly, ...rest: Arguments) => Result {
  return ({ db }, ...rest) => statement(db, ...rest);
}
