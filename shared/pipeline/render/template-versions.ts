import * as store from "../../store/runtime/template-versions.js";
import { onDatabase } from "../runtime/on-database.js";

export type { StoredTemplate, TemplateVersion } from "../../store/runtime/template-versions.js";

export const findVersion = onDatabase(store.findVersion);
export const listTemplates = onDatabase(store.listTemplates);
export const listVersions = onDatabase(store.listVersions);
export const versionById = onDatabase(store.versionById);
