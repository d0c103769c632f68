import * as store from "../../store/people/field-coverage.js";
import { onDatabase } from "../runtime/on-database.js";

export const fieldCoverage = onDatabase(store.fieldCoverage);
