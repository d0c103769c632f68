import * as store from "../../store/access/sessions.js";
import { onDatabase } from "../runtime/on-database.js";

export { SESSION_MS } from "../../store/access/sessions.js";

export const createSession = onDatabase(store.createSession);
export const createSignInToken = onDatabase(store.createSignInToken);
export const endSession = onDatabase(store.endSession);
export const findSession = onDatabase(store.findSession);
export const spendSignInToken = onDatabase(store.spendSignInToken);
