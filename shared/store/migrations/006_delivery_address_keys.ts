import type { Migration } from "../migrate.js";
import { foldedInCode } from "../rekey.js";

const ROW_EMAIL = "left(attributes ->> 'email', 320)";

export const migrate: Migration = async (transaction, onProgress) => {
  onProgress("Giving each delivery the key of its address");
  await foldedInCode(transaction, `SELECT address FROM deliveries UNION ALL SELECT ${ROW_EMAIL} FROM deliveries`);
  await transaction.rows(`
    DROP INDEX deliveries_lower_idx, deliveries_lower_idx1;
    ALTER TABLE deliveries
      -- The address as it is compared. The collation lets its index find prefixes.
      ADD address_key text COLLATE "C",
      -- The same for the row's email, where the delivery has no profile and goes to some other address.
      ADD email_key text COLLATE "C";
    -- Writing the table anew is far quicker than updating each row and its indexes, and leaves no dead rows.
    ALTER TABLE deliveries
      ALTER address_key TYPE text COLLATE "C" USING pg_temp.address_key(address),
      ALTER email_key TYPE text COLLATE "C"
        USING CASE WHEN person_id IS NULL AND channel <> 'email' THEN pg_temp.address_key(${ROW_EMAIL}) END;
    CREATE INDEX ON deliveries (address_key);
    CREATE INDEX ON deliveries (email_key) WHERE email_key IS NOT NULL`);
};
