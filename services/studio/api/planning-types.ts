export type { Diff } from "../../api/schemas/diff.js";
export type { Repeats, SendDraft, TemplateUse } from "../../api/schemas/planning.js";
export type { ImageUses } from "../../api/schemas/design.js";
