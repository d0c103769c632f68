import * as suppressions from "../../store/consent/suppressions.js";
import * as unsubscribes from "../../store/consent/unsubscribes.js";
import { onDatabase } from "../runtime/on-database.js";

export { SUPPRESSION_CAUSES, type SuppressionCause } from "../../store/consent/suppressions.js";
export { EVERY, type Subscriber } from "../../store/consent/unsubscribes.js";

export const addSuppressions = onDatabase(suppressions.addSuppressions);
export const findSuppression = onDatabase(suppressions.findSuppression);
export const listSuppressions = onDatabase(suppressions.listSuppressions);
export const putSuppression = onDatabase(suppressions.putSuppression);
export const removeSuppression = onDatabase(suppressions.removeSuppression);
export const listUnsubscribes = onDatabase(unsubscribes.listUnsubscribes);
export const removeUnsubscribes = onDatabase(unsubscribes.removeUnsubscribes);
