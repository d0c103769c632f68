import * as store from "../../store/runtime/inbox.js";
import { onDatabase } from "../runtime/on-database.js";

export const countUnread = onDatabase(store.countUnread);
export const deleteFromInbox = onDatabase(store.deleteFromInbox);
export const listInbox = onDatabase(store.listInbox);
export const markInbox = onDatabase(store.markInbox);
