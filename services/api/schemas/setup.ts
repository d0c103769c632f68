import { z } from "zod";

export const setupSchema = z
  .object({
    provider: z.object({ done: z.boolean(), name: z.string().nullable() }).describe("One that sends email"),
    public_url: z.object({ done: z.boolean(), url: z.string().nullable() }),
    sender: z.object({
      done: z.boolean().describe("Whether some template's email is from a real address"),
      placeholders: z.array(z.string()).describe("The templates that are still from an address such as example.com"),
    }),
  })
  .meta({ id: "Setup" });

export type Setup = z.infer<typeof setupSchema>;
