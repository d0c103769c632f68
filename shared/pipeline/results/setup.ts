import { channelsOf } from "../../channels/settings.js";
import { DearlyError } from "../../core/errors.js";
import { isAttributes } from "../../core/json-file.js";
import { parseYaml } from "../../core/yaml-file.js";
import { manifestSchema } from "../../message/manifest.js";
import { listAllTemplates } from "../render/template-catalog.js";
import { findSource } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { isOutbox } from "../runtime/routes.js";

/** What a new project needs before its email reaches real people. */
export interface Setup {
  /** The name of one that sends email. */
  provider: string | null;
  publicUrl: string | null;
  /** The email templates that are from a real address, and those still from a placeholder. */
  senders: { real: string[]; placeholder: string[] };
}

/** The domains that are set aside for examples and tests. No provider will send from one. */
const PLACEHOLDER = /[@.](?:example\.(?:com|org|net)|example|test|invalid|localhost)>?\s*$/i;

export async function readSetup(dearly: Dearly): Promise<Setup> {
  const { project } = dearly;
  const [provider = null] =
    Object.entries(project.providers).find(
      ([name, settings]) =>
        !isOutbox(project, name) && channelsOf(settings, project.plugins.providers).includes("email"),
    ) ?? [];
  const senders: Setup["senders"] = { real: [], placeholder: [] };
  for (const { name } of await listAllTemplates(dearly)) {
    const from = await senderOf(dearly, name);
    if (from !== undefined) senders[PLACEHOLDER.test(from) ? "placeholder" : "real"].push(name);
  }
  return { provider, publicUrl: project.publicUrl ?? null, senders };
}

/** Nothing for a template that has no email, or cannot be read. */
async function senderOf(dearly: Dearly, name: string): Promise<string | undefined> {
  const found = await findSource(dearly, name, dearly.db).catch((error: unknown) => {
    if (!(error instanceof DearlyError)) throw error;
  });
  const parsed = parseYaml(found?.source.files[`${name}/template.yaml`] ?? "", "template.yaml", manifestSchema);
  const from = parsed.ok ? parsed.value.email?.from : undefined;
  return isAttributes(from) ? from.address : from;
}
