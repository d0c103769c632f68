import { domainToASCII } from "node:url";
import { parseDocument } from "yaml";
import { z } from "zod";
import { fallbackChain } from "../../channels/fallbacks.js";
import type { Project } from "../../config/project.js";
import { listTemplateNames } from "../../message/source.js";
import { folderReader } from "./template-folder.js";

const senderSchema = z.object({ email: z.object({ from: z.string(), provider: z.string().optional() }) });

/** By provider, the domains of the From addresses that it may be given. A domain that Liquid fills in is not known. */
export async function sendingDomains(project: Project): Promise<Map<string, Set<string>>> {
  const domains = new Map<string, Set<string>>();
  const read = folderReader(project.templatesDir);
  for (const name of await listTemplateNames(project.templatesDir)) {
    // A template that cannot be read is for `dearly check` to report.
    const email = await read(name)
      .then(
        (content) =>
          senderSchema.parse(parseDocument(content?.files[`${name}/template.yaml`] ?? "", { merge: true }).toJS())
            .email,
      )
      .catch(() => undefined);
    const domain = domainToASCII(/@([^\s@<>{}%"]+)>?\s*$/.exec(email?.from ?? "")?.[1] ?? "");
    const first = email?.provider ?? project.defaultProviders.email;
    if (!domain || !first) continue;
    for (const provider of fallbackChain(project.providers, first)) {
      domains.set(provider, (domains.get(provider) ?? new Set<string>()).add(domain));
    }
  }
  return domains;
}
