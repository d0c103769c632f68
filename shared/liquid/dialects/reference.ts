import type { Documented, Example, Parameter } from "../definitions.js";
import { standardFilters } from "../filters/standard.js";
import type { RenderOptions } from "../options.js";
import { filtersBySubject } from "./dearly.js";
import { type DialectName, dialectNames } from "./names.js";
import type { DialectOptions } from "./options.js";
import { dialects } from "./registry.js";

// Writes docs/reference/filters.md from the definitions. The engine does not load this file.

const NOW = "2026-03-04T09:30:00Z";

const EXAMPLE_SETTINGS = {
  baseUrl: "https://example.com",
  imageUrl: "https://img.example.com{path}?{options}",
  encryptionKey: "an example",
  translations: {
    en: { greeting: "Hello", seats: { one: "One seat", other: "%{count} seats" } },
    et: { greeting: "Tere" },
  },
  records: {
    post: { 7: { post_title: "Spring teas", meta: { season: "spring" } } },
    user: { 3: { user_email: "editor@example.com" } },
  },
} satisfies DialectOptions;

/** What every example is rendered with. */
export const EXAMPLE_OPTIONS: RenderOptions = { now: () => new Date(NOW), dialectOptions: EXAMPLE_SETTINGS };

type Definition = Documented & { parameters?: readonly Parameter[] };

interface Entry {
  names: string[];
  definition: Definition;
  isTag: boolean;
}

export interface Section {
  heading: string;
  dialect: DialectName;
  /** What is described here for the first time. */
  entries: Entry[];
  /** What an earlier section describes: under the same name, or under another. */
  repeats: { name: string; first: { name: string; dialect: DialectName } }[];
}

export function referenceSections(): Section[] {
  const described = new Map<Definition, { name: string; dialect: DialectName }>();

  function section(heading: string, dialect: DialectName, filters: object, tags: object = {}): Section {
    const entries: Entry[] = [];
    const repeats: Section["repeats"] = [];
    for (const table of [filters, tags]) {
      for (const [name, definition] of Object.entries(table) as [string, Definition][]) {
        const first = described.get(definition);
        const entry = entries.find((earlier) => earlier.definition === definition);
        if (entry) entry.names.push(name);
        else if (first) repeats.push({ name, first });
        else {
          entries.push({ names: [name], definition, isTag: table === tags });
          described.set(definition, { name, dialect });
        }
      }
    }
    return { heading, dialect, entries, repeats };
  }

  const platforms = dialectNames.filter((name) => name !== "dearly" && name !== "shopify");
  return [
    section("## Standard filters", "shopify", Object.fromEntries(Object.entries(standardFilters).sort(byName))),
    ...Object.entries(filtersBySubject).map(([subject, filters]) => section(`## ${subject}`, "dearly", filters)),
    section("## Tags", "dearly", {}, dialects.dearly.tags),
    ...platforms.map((name) => section(`## Dialect: ${name}`, name, dialects[name].filters, dialects[name].tags)),
  ];
}

function byName([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1;
}

/** Markdown would fold or trim some white space, so such text is shown as JSON. */
function code(text: string): string {
  return `\`${text === "" || /^\s|\s$|\s\s|[\n\t]/.test(text) ? JSON.stringify(text) : text}\``;
}

function parameterText({ name, type, optional, keyword, default: fallback }: Parameter): string {
  if (type === "rest") return `${name}...`;
  if (type === "keywords") return `${name} by name...`;
  const written = keyword ? `${name}:` : name;
  if (fallback !== undefined) return `[${written} = ${JSON.stringify(fallback)}]`;
  return optional ? `[${written}]` : written;
}

function exampleText({ template, data, result }: Example): string {
  return `${code(template)}${data ? ` with ${code(JSON.stringify(data))}` : ""} gives ${code(result)}`;
}

function entryText({ names: [name = "", ...others], definition, isTag }: Entry): string {
  const parameters = (definition.parameters ?? []).map(parameterText).join(", ");
  const call = isTag ? `{% ${[name, parameters].join(" ").trim()} %}` : name + (parameters && `: ${parameters}`);
  const also = others.length > 0 ? ` Also named ${others.map(code).join(", ")}.` : "";
  const example = definition.example ? `\\\n  ${exampleText(definition.example)}` : "";
  return `- **${code(call)}** ${definition.summary}${also}${example}`;
}

function sectionText({ heading, entries, repeats }: Section): string {
  const same = repeats.filter(({ name, first }) => name === first.name && first.dialect === "dearly");
  const borrowed = repeats
    .filter((repeat) => !same.includes(repeat))
    .map(({ name, first }) => {
      const origin = first.dialect === "shopify" ? "the standard" : `the ${first.dialect} dialect's`;
      return `- **${code(name)}** is ${origin} ${code(first.name)}.`;
    });
  const asDefault =
    same.length > 0 ? `As in the default dialect: ${same.map(({ name }) => code(name)).join(", ")}.` : "";
  return [heading, asDefault, [...entries.map(entryText), ...borrowed].join("\n")].filter(Boolean).join("\n\n");
}

export function filterReference(): string {
  return `# Filters

<!-- Written by npm run generate, from the definitions in shared/liquid. -->

Every dialect has the standard filters. The default dialect, \`dearly\`, adds the sections from "Money and numbers" to
"Tags". Each other dialect adds only what its own section lists; [migrating.md](migrating.md) says how they differ.

Square brackets mark an optional argument. Arguments can be given by position or by name, as in
\`money: "EUR", places: 0\`. A filter that takes a locale or a zone uses the recipient's when it is given none.

The tests run every example, in English and UTC, at ${NOW}. [The last section](#settings-of-the-examples)
has their settings.

${referenceSections().map(sectionText).join("\n\n")}

## Settings of the examples

These are the library's \`dialectOptions\`. In \`dearly.yaml\` they go under \`liquid\`, spelled as in \`base_url\`.

\`\`\`json
${JSON.stringify(EXAMPLE_SETTINGS, null, 2)}
\`\`\`
`;
}
