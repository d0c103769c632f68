import { addressKey } from "../core/addresses.js";
import type { Queryable } from "./database.js";

const PAGE_SIZE = 10_000;

/**
 * For migrations: defines `pg_temp.address_key(text)` for the addresses that a query of one column gives. SQL folds
 * plain ASCII as `addressKey` does, and the rest are folded here and looked up.
 */
export async function foldedInCode(transaction: Queryable, addresses: string): Promise<void> {
  const needsCode = (text: string): string => `${text} COLLATE "C" ~* '[^!-~]|xn--'`;
  await transaction.rows(`
    CREATE TEMP TABLE IF NOT EXISTS folded (written text PRIMARY KEY, key text NOT NULL) ON COMMIT DROP;
    CREATE OR REPLACE FUNCTION pg_temp.address_key(address text) RETURNS text LANGUAGE plpgsql STABLE AS $$ BEGIN
      IF ${needsCode("address")} THEN RETURN (SELECT key FROM pg_temp.folded WHERE written = address); END IF;
      RETURN lower(address COLLATE "C");
    END $$;
    DECLARE unfolded NO SCROLL CURSOR FOR
      SELECT DISTINCT written FROM (${addresses}) given (written) WHERE ${needsCode("written")}`);
  for (;;) {
    const page = (await transaction.rows<{ written: string }>(`FETCH ${PAGE_SIZE} FROM unfolded`)).map(
      (row) => row.written,
    );
    if (page.length === 0) break;
    await transaction.rows(
      "INSERT INTO pg_temp.folded SELECT * FROM unnest($1::text[], $2::text[]) ON CONFLICT DO NOTHING",
      [page, page.map(addressKey)],
    );
  }
  await transaction.rows("CLOSE unfolded");
}
