import type { z } from "zod";
import { DearlyError } from "../../../shared/core/errors.js";
import type { Attributes } from "../../../shared/core/vocabulary.js";
import { samplesOf } from "../../../shared/message/samples.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import { requirePerson } from "../../../shared/pipeline/people/find.js";
import type { PreviewRequest } from "../../../shared/pipeline/rehearsal/preview.js";
import { findSource } from "../../../shared/pipeline/render/templates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { deliveryData } from "../../../shared/pipeline/sends/deliveries.js";
import { hasUnsavedFeeds } from "../http/unsaved-feeds.js";
import type { previewRequestSchema } from "../schemas/templates.js";
import { templateRefOf } from "./refs.js";

type Written = z.output<typeof previewRequestSchema>;

export async function previewRequestOf(dearly: Dearly, written: Written): Promise<PreviewRequest> {
  const { source } = await findSource(dearly, templateRefOf(written.template), dearly.db);
  const delivery = written.delivery === undefined ? undefined : await deliveryData(dearly, written.delivery);
  const personId =
    written.person === undefined ? delivery?.personId : (await requirePerson(dearly.db, written.person)).id;
  return {
    template: source,
    person: personId ? { personId } : undefined,
    attributes: written.attributes ?? delivery?.attributes,
    context: { ...(delivery?.context ?? sampleFor(source, written)), ...written.context },
    channels: written.channels,
    // An editor previews at each pause in typing, and a half-typed host must not be sent a secret.
    isDraft:
      typeof written.template === "object" && "files" in written.template && (await hasUnsavedFeeds(dearly, source)),
  };
}

/** The first sample stands in only when the request brings no context of its own. */
function sampleFor(source: TemplateSource, { sample, context }: Written): Attributes | undefined {
  if (sample === undefined) return context ? undefined : Object.values(samplesOf(source))[0];
  const samples = new Map(Object.entries(samplesOf(source)));
  if (samples.has(sample)) return samples.get(sample);
  const choices = samples.size > 0 ? `It has: ${[...samples.keys()].join(", ")}.` : "It has none.";
  throw new DearlyError("not_found", `${source.name} has no sample named "${sample}". ${choices}`);
}
