import type { z } from "zod";
import { compileOptions } from "../../../shared/config/compile-options.js";
import { checkTemplate } from "../../../shared/message/check.js";
import { preview } from "../../../shared/pipeline/rehearsal/preview.js";
import { collectionFinder } from "../../../shared/pipeline/render/collections/load.js";
import { findSource } from "../../../shared/pipeline/render/templates.js";
import type { checkRequestSchema, previewRequestSchema } from "../schemas/templates.js";
import { previewRequestOf } from "../templates/preview.js";
import { templateRefOf } from "../templates/refs.js";
import { isSmallTemplate } from "./sizes.js";
import { defineTask } from "./task.js";

export const check = defineTask({
  isInteractive: true,
  isSmall: isSmallTemplate,
  async run(dearly, body: z.output<typeof checkRequestSchema>) {
    const { source } = await findSource(dearly, templateRefOf(body.template), dearly.db);
    const { ok, problems, contract, schema } = await checkTemplate(
      source,
      compileOptions(dearly.project),
      collectionFinder(dearly),
    );
    return { ok, problems, contract: contract ? { ...contract, schema: { ...schema } } : null };
  },
});

export const previewTemplate = defineTask({
  isInteractive: true,
  isSmall: isSmallTemplate,
  run: async (dearly, body: z.output<typeof previewRequestSchema>) =>
    preview(dearly, await previewRequestOf(dearly, body)),
});
