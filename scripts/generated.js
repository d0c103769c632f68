// The files that are made from the built code: each one's path, and a function that gives its text.
import { z } from "zod";
import { describeCommand, describeHttp, describeTypes } from "./interface.js";
import { commandReference, routeReference } from "./reference.js";

const SETTLED = Symbol("settled");
const built = (path) => import(`../dist/${path}.js`);

/** For editors, which check a file as it is written. */
function jsonSchema(title, schema, adjust) {
  const options = { io: "input", target: "draft-7", unrepresentable: "any" };
  return `${JSON.stringify({ title, ...z.toJSONSchema(schema, options) }, adjust, 2)}\n`;
}

/** A setting may be `${VARIABLE}`, whatever form its value must have. */
function orVariable(_key, node) {
  const isStrict = node?.pattern || node?.format || node?.enum || ["number", "integer", "boolean"].includes(node?.type);
  if (!isStrict || typeof node.type !== "string" || node[SETTLED]) return node;
  const { description, ...rule } = node;
  const choices = [rule, { type: "string", pattern: "\\$\\{" }];
  return { description, anyOf: choices.map((choice) => ({ ...choice, [SETTLED]: true })) };
}

async function settingsSchema() {
  const { settingsSchema } = await built("shared/config/settings");
  const { BUILT_IN_TYPES, builtInSettingsSchema } = await built("shared/channels/settings");
  // Dearly picks a provider's schema by its type in code, which an editor cannot follow.
  const fromPlugin = z.looseObject({ type: z.string().regex(new RegExp(`^(?!(${BUILT_IN_TYPES.join("|")})$)`)) });
  const providers = z.record(z.string(), z.union([...builtInSettingsSchema.options, fromPlugin])).optional();
  return settingsSchema.extend({ providers: providers.describe(settingsSchema.shape.providers.description) });
}

async function commandLine() {
  const { COMMAND_NAMES, createProgram } = await built("services/cli/program");
  return createProgram(COMMAND_NAMES);
}

/** Routes reach the database only when they are called, so describing them needs none. */
async function httpApi() {
  const { defineProject } = await built("shared/index");
  const { buildServer } = await built("services/api/server");
  const server = await buildServer({ project: defineProject({}), signingKey: "" });
  await server.ready();
  return server.swagger();
}

export const GENERATED = {
  "schemas/dearly.json": async () => jsonSchema("dearly.yaml", await settingsSchema(), orVariable),
  "schemas/template.json": async () =>
    jsonSchema("template.yaml", (await built("shared/message/manifest")).manifestSchema),
  "schemas/campaign.json": async () =>
    jsonSchema("A campaign", (await built("shared/pipeline/campaigns/schema")).campaignFileSchema),
  "schemas/segment.json": async () =>
    jsonSchema("A segment", (await built("shared/pipeline/people/segments/compile")).segmentFileSchema),
  "docs/reference/filters.md": async () => (await built("shared/liquid/dialects/reference")).filterReference(),
  "docs/reference/commands.md": async () => commandReference(await commandLine()),
  "docs/reference/routes.md": async () => routeReference(await httpApi()),
  "test/package/snapshots/cli.txt": async () => describeCommand(await commandLine()),
  "test/package/snapshots/http.txt": async () => describeHttp(await httpApi()),
  "test/package/snapshots/types.txt": () =>
    describeTypes({
      dearly: "dist/shared/index.d.ts",
      "dearly/client": "dist/shared/client/index.d.ts",
      "dearly/liquid": "dist/shared/liquid/index.d.ts",
    }),
};
