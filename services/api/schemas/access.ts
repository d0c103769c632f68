import { z } from "zod";
import { SCOPES } from "../../../shared/pipeline/access/keys.js";
import { nameSchema, timeSchema } from "./common.js";
import { roleSchema } from "./teammates.js";

const scopeSchema = z.enum(SCOPES);

export const signInRequestSchema = z
  .strictObject({
    key: z.string().trim().min(1).optional(),
    token: z
      .string()
      .min(1)
      .optional()
      .describe("From the one-time link that `dearly start` prints, or from a teammate's"),
  })
  .refine(({ key, token }) => (key === undefined) !== (token === undefined), "Give either key or token");

export const sessionSchema = z
  .object({
    name: z.string(),
    scope: scopeSchema,
    role: roleSchema.optional().describe("A teammate's. It decides what they may call"),
  })
  .meta({ id: "Session" });

export const keyRequestSchema = z.strictObject({ name: nameSchema, scope: scopeSchema });

export const keySchema = z
  .object({
    id: z.string().describe("How the key begins"),
    name: z.string(),
    scope: scopeSchema,
    created_at: timeSchema,
    revoked_at: timeSchema.nullable(),
  })
  .meta({ id: "Key" });

export const newKeySchema = keySchema.extend({ secret: z.string().describe("The whole key. It is shown only once") });

export type SignInRequest = z.input<typeof signInRequestSchema>;
export type Session = z.infer<typeof sessionSchema>;
export type Key = z.infer<typeof keySchema>;
