import { DearlyError } from "../../core/errors.js";
import { isAttributes } from "../../core/json-file.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { previewTemplate, type Preview } from "../../message/preview.js";
import { inputFromContext } from "../../message/samples.js";
import type { CompiledTemplate, RenderInput } from "../../message/types.js";
import { onlyRow } from "../../store/database.js";
import { layOver, loadPeople } from "../people/profiles.js";
import { needsOf } from "../render/context.js";
import { withLoadedData } from "../render/data.js";
import { valuesOf } from "../render/prepare.js";
import { resolveTemplate, type TemplateRef } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels } from "../runtime/routes.js";

export interface PreviewRequest {
  template: TemplateRef;
  /** A stored person, who must exist: by the application's id, by email, or by row id. */
  person?: { id?: string; email?: string; personId?: number };
  /** An audience row. It is laid over the stored profile that it names, if there is one. */
  attributes?: Attributes;
  /** A context as in a sample. Its `customer` is used when there is no `person` and no `attributes`. */
  context?: Attributes;
  channels?: readonly Channel[];
  /** Fetches no feed, as for a template whose feeds are still being typed. */
  isDraft?: boolean;
}

/** Renders a template for sample data or for one real recipient. It sends and stores nothing. */
export async function preview(dearly: Dearly, request: PreviewRequest): Promise<Preview> {
  const { compiled } = await resolveTemplate(dearly, request.template);
  const channels = chooseChannels(compiled, request.channels);
  return previewTemplate(compiled, await previewInput(dearly, compiled, request), channels);
}

export async function previewInput(
  dearly: Dearly,
  compiled: CompiledTemplate,
  { person: stored, attributes, context = {}, channels, isDraft }: Omit<PreviewRequest, "template">,
): Promise<RenderInput> {
  if (!stored && !attributes) return withLoadedData(dearly, compiled, inputFromContext(context), { channels, isDraft });

  const { personId = null, ...identifiers } = stored ?? {};
  const source = { line: null, personId, attributes: stored ? identifiers : (attributes ?? null), trigger: null };
  const found = onlyRow(await loadPeople(dearly.db, [source], needsOf([compiled], [])));
  if (stored && !found.profile) {
    const name = JSON.stringify(stored.id ?? stored.email ?? stored.personId);
    throw new DearlyError("not_found", `There is no stored person ${name}. Add people with: dearly import FILE`);
  }

  const person = { ...found, customer: layOver(found.profile?.attributes, attributes ?? null) };
  const shared = { trigger: isAttributes(context.trigger) ? context.trigger : undefined };
  const { objects, roots } = await valuesOf(dearly, person, { shared, ownTrigger: null });
  const sample = inputFromContext(context);
  const input = {
    ...sample,
    customer: person.customer,
    objects,
    roots: isDraft ? { feeds: sample.roots?.feeds, ...roots } : roots,
  };
  return withLoadedData(dearly, compiled, input, { channels, isDraft });
}
