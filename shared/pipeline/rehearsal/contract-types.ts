import { parse } from "yaml";
import { compileOptions } from "../../config/compile-options.js";
import type { Project } from "../../config/project.js";
import { isAttributes } from "../../core/json-file.js";
import { groupBy } from "../../core/lists.js";
import type { Channel } from "../../core/vocabulary.js";
import { type Analysis, Liquid } from "../../liquid/index.js";
import { compileFully } from "../../message/compile.js";
import { type Contract, contractOf, schemaOf } from "../../message/contract.js";
import { listTemplateNames } from "../../message/source.js";
import { block, HELPER_TYPES, member, typeOf } from "../../message/typescript.js";
import { listTemplates } from "../../store/runtime/template-versions.js";
import { catalogOf, invalidCampaign } from "../campaigns/catalog.js";
import type { Campaign } from "../campaigns/types.js";
import { findSource, noSuchTemplate } from "../render/templates.js";
import { type Dearly, withoutDatabase } from "../runtime/open.js";

/** What a template reads, on some of its channels or on all. */
type ContractFor = (channels?: readonly Channel[]) => Contract;

/**
 * The data that each template and event needs, as a TypeScript module for `dearly/client`. Given a project that is not
 * open, it reads only the project's files.
 */
export async function contractTypes(on: Dearly | Project): Promise<string> {
  const dearly = "db" in on ? on : withoutDatabase({ ...on, logLevel: "silent" });
  const stored = (await listTemplates(dearly.db)).map(({ name }) => name);
  const names = [...new Set([...(await listTemplateNames(dearly.project.templatesDir)), ...stored])].sort();
  const contracts = new Map<string, ContractFor>();
  for (const name of names) contracts.set(name, await readContract(dearly, name));

  const templates = [...contracts].map(([name, contractFor]) => {
    const roots = ["trigger", "customer"].map((root) => member(root, rootType(contractFor(), root, "      ")));
    return member(name, block(roots, "    "));
  });
  const events = [...(await eventContracts(dearly, contracts))].map(([name, contract]) =>
    member(name, rootType(contract, "event", "    ")),
  );
  const parts = [member("templates", block(templates, "  ")), member("events", block(events, "  "))];
  return `${HEADER}\n\n${HELPER_TYPES}\n\nexport interface Contracts ${block(parts, "")}\n`;
}

const HEADER = "// Written by `dearly types`. Run it again after a change to a template or a campaign.";

function rootType(contract: Contract, root: string, indent: string): string {
  const schema = schemaOf(contract, root).properties?.[root];
  return schema?.properties ? typeOf(schema, indent) : "object";
}

async function readContract(dearly: Dearly, name: string): Promise<ContractFor> {
  const { source } = await findSource(dearly, name, dearly.db);
  const { template, manifest, writings } = await compileFully(source, compileOptions(dearly.project));
  // This throws, with every problem.
  if (!template) await dearly.templates.compile(source);
  const snippets = Object.keys(source.files).flatMap((path) => /^_snippets\/([^.]+)/.exec(path)?.[1] ?? []);
  return (channels) => {
    const read = writings.filter(({ channel }) => channels?.includes(channel) ?? true);
    return contractOf([...read, ...(template?.needs?.feeds ?? [])], manifest?.dialect ?? "dearly", snippets);
  };
}

/** By event, all that the active campaigns which it triggers read, in their steps and in their templates. */
async function eventContracts(dearly: Dearly, templates: Map<string, ContractFor>): Promise<Map<string, Contract>> {
  const { filters, tags } = dearly.project.plugins;
  const liquid = new Liquid({ filters, tags });
  const needs: (Contract & { event: string })[] = [];
  for (const { name, campaign, problems } of await catalogOf(dearly).current(dearly.db)) {
    if (!campaign) throw invalidCampaign(name, problems);
    if (!campaign.active || campaign.trigger.type !== "event") continue;
    const sent: Contract[] = [];
    for (const { action } of campaign.steps) {
      if (action.type !== "send") continue;
      const contractFor = templates.get(action.template);
      if (!contractFor) throw await noSuchTemplate(dearly, action.template, dearly.db);
      sent.push(contractFor(action.channels));
    }
    needs.push({ event: campaign.trigger.name, ...campaignContract(liquid, campaign, sent) });
  }
  const byEvent = groupBy(needs, ({ event }) => event);
  return new Map([...byEvent.keys()].sort().map((event) => [event, together(byEvent.get(event) ?? [])]));
}

/** A comparison is no such test: without the key, a journey would silently not start. */
const PRESENCE_TEST = /^(event\.[\w.-]+)(?:\s*!=\s*(?:nil|null|blank|empty))?$/;

/** A key that one of its conditions tests for, as in `if: event.coupon`, is one that the campaign can do without. */
function campaignContract(liquid: Liquid, { source }: Campaign, sent: readonly Contract[]): Contract {
  const analyze = (text: string): Analysis | undefined => {
    const compiled = liquid.tryCompile(text);
    return compiled.ok ? compiled.value.analyze() : undefined;
  };
  const texts = [...textsIn(parse(source), "")];
  const conditions = texts.filter(([key]) => key === "if" || key === "stop_unless").map(([, text]) => text);
  const own = [...texts.map(([, text]) => text), ...conditions.map((condition) => `{% if ${condition} %}{% endif %}`)];
  const { required, optional } = together([...sent, ...own.flatMap((text) => analyze(text) ?? [])]);

  const sought = conditions
    .flatMap((condition) => condition.split(/\s+(?:and|or)\s+/))
    .flatMap((term) => PRESENCE_TEST.exec(term.trim())?.[1] ?? []);
  const tested = required.filter((path) => sought.some((key) => path === key || path.startsWith(`${key}.`)));
  return { required: required.filter((path) => !tested.includes(path)), optional: [...optional, ...tested] };
}

/** Each string in a file, with the key that holds it. */
function* textsIn(value: unknown, key: string): Generator<[key: string, text: string]> {
  if (typeof value === "string") yield [key, value];
  else if (Array.isArray(value) || isAttributes(value))
    for (const [inner, item] of Object.entries(value)) yield* textsIn(item, inner);
}

function together(contracts: readonly Contract[]): Contract {
  const all = (kind: keyof Contract): string[] => [...new Set(contracts.flatMap((contract) => contract[kind]))].sort();
  const required = all("required");
  return { required, optional: all("optional").filter((path) => !required.includes(path)) };
}
