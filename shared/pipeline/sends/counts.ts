import * as store from "../../store/sends/counts.js";
import { onDatabase } from "../runtime/on-database.js";

export const countAllDeliveries = onDatabase(store.countAllDeliveries);
