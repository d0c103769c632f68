import { z } from "zod";
import { ROLES } from "../../../shared/pipeline/access/teammates.js";
import { nameSchema, pageQuerySchema, timeSchema } from "./common.js";

export const roleSchema = z.enum(ROLES);

export const teammateSchema = z
  .object({
    id: z.string(),
    email: z.string(),
    role: roleSchema,
    invited_at: timeSchema,
    signed_in_at: timeSchema.nullable().describe("The last time. Null while their invitation is unused"),
  })
  .meta({ id: "Teammate" });

export const invitationSchema = teammateSchema.extend({
  link: z.string().describe("Signs them in once, within 7 days. It is shown only now"),
  emailed: z.boolean().describe("Whether a provider took an email with the link"),
});

export const inviteRequestSchema = z.strictObject({ email: nameSchema, role: roleSchema });
export const roleRequestSchema = z.strictObject({ role: roleSchema });
export const teammateParamsSchema = z.object({ teammate: nameSchema.describe("Their id or email") });
export const removalQuerySchema = z.strictObject({
  forget: z.stringbool().optional().describe("Also take their address out of the audit log"),
});
export const linkRequestSchema = z.strictObject({ email: nameSchema });

export const auditQuerySchema = pageQuerySchema.extend({ actor: nameSchema.optional(), action: nameSchema.optional() });

export const auditEntrySchema = z
  .object({
    id: z.string(),
    at: timeSchema,
    actor: z.string().describe("A teammate's address, or a key's name"),
    actor_id: z.string(),
    action: z.string().describe("The operation, such as saveTemplate"),
    summary: z.string(),
    target: z.string().nullable().describe("What it was done to. A person shows as their dearly_id"),
  })
  .meta({ id: "AuditEntry" });

export type Role = z.infer<typeof roleSchema>;
export type Teammate = z.infer<typeof teammateSchema>;
export type Invitation = z.infer<typeof invitationSchema>;
export type AuditEntry = z.infer<typeof auditEntrySchema>;
