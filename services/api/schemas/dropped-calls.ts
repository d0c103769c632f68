import { z } from "zod";
import { DROP_REASONS } from "../../../shared/pipeline/ingest/tracking-calls.js";
import { timeSchema } from "./common.js";

export const droppedCallsSchema = z
  .object({
    reason: z.enum(DROP_REASONS),
    type: z.string().describe('Such as "track"'),
    field: z.string().nullable().describe("The one at fault"),
    count: z.int(),
    last_at: timeSchema,
  })
  .meta({ id: "DroppedCalls" });

export type DroppedCalls = z.infer<typeof droppedCallsSchema>;
