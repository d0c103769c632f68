import type { Device, DevicePlatform } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface StoredDevice {
  platform: DevicePlatform;
  token: string;
  registeredAt: Date;
  retiredAt: Date | null;
  retiredReason: string | null;
}

/** Registering a token again moves it to the new person, and brings it back if it was retired. */
export async function saveDevices(db: Queryable, devices: readonly (Device & { personId: number })[]): Promise<void> {
  if (devices.length === 0) return;
  const lastByToken = new Map(devices.map((device) => [device.token, device]));
  await db.rows(
    `INSERT INTO devices (token, person_id, platform, keys)
     SELECT * FROM jsonb_to_recordset($1) AS given (token text, "personId" bigint, platform text, keys jsonb)
     ON CONFLICT (token) DO UPDATE SET person_id = excluded.person_id, platform = excluded.platform,
       keys = excluded.keys, registered_at = now(), retired_at = NULL, retired_reason = NULL`,
    [JSON.stringify([...lastByToken.values()])],
  );
}

export async function deleteDevice(db: Queryable, personId: number, token: string): Promise<void> {
  await db.rows("DELETE FROM devices WHERE person_id = $1 AND token = $2", [personId, token]);
}

/** Newest first, retired ones too. */
export function listDevices(db: Queryable, personId: number): Promise<StoredDevice[]> {
  return db.rows(
    `SELECT platform, token, registered_at AS "registeredAt", retired_at AS "retiredAt", retired_reason AS "retiredReason"
     FROM devices WHERE person_id = $1 ORDER BY registered_at DESC, token`,
    [personId],
  );
}
