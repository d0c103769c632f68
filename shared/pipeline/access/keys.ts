import * as store from "../../store/access/keys.js";
import { onDatabase } from "../runtime/on-database.js";

export type { ApiKey } from "../../store/access/keys.js";
export { covers, type Scope, SCOPES } from "../../store/access/scopes.js";
export { digestOf } from "../../store/access/secrets.js";

export const createFirstKey = onDatabase(store.createFirstKey);
export const createKey = onDatabase(store.createKey);
export const findKeys = onDatabase(store.findKeys);
export const isStoredKey = onDatabase(store.isStoredKey);
export const listKeys = onDatabase(store.listKeys);
export const revokeKey = onDatabase(store.revokeKey);
