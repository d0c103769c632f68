import { archiveTemplate } from "../../../shared/pipeline/campaigns/archive-template.js";
import { sendTest } from "../../../shared/pipeline/rehearsal/test-send.js";
import { saveTemplate } from "../../../shared/pipeline/render/save-template.js";
import { listAllTemplates, requireTemplate } from "../../../shared/pipeline/render/template-catalog.js";
import { listVersions, type TemplateVersion } from "../../../shared/pipeline/render/template-versions.js";
import { findSource } from "../../../shared/pipeline/render/templates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentSend } from "../present/sends.js";
import { presentTemplate } from "../present/templates.js";
import { listOf, nameParamsSchema, noContentSchema } from "../schemas/common.js";
import { previewSchema } from "../schemas/messages.js";
import { sendSchema } from "../schemas/sends.js";
import {
  checkRequestSchema,
  checkSchema,
  completionsQuerySchema,
  completionsSchema,
  previewRequestSchema,
  saveTemplateRequestSchema,
  templateSchema,
  templateSummarySchema,
  testSendRequestSchema,
  type Version,
  versionDetailSchema,
  versionParamsSchema,
  versionSchema,
} from "../schemas/templates.js";
import type { TaskRunner } from "../tasks/runner.js";
import { completionsFor } from "../templates/completions.js";
import { previewRequestOf } from "../templates/preview.js";
import { checkedSource } from "../templates/refs.js";

const route = section("Templates");
const params = nameParamsSchema;

export function templateRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  const { db, project } = dearly;
  const { sendBytes } = project.api.limits;

  api.get(
    "/v1/templates",
    route("listTemplates", "send", "List templates", { response: { 200: listOf(templateSummarySchema) } }),
    async () => ({
      items: (await listAllTemplates(dearly)).map(presentTemplate),
    }),
  );

  api.get(
    "/v1/templates/:name",
    route("getTemplate", "send", "Read a template's files", { params, response: { 200: templateSchema } }),
    async ({ params }) => presentTemplate(await requireTemplate(dearly, params.name)),
  );

  api.put(
    "/v1/templates/:name",
    route(
      "saveTemplate",
      "admin",
      "Save and publish a template",
      { params, body: saveTemplateRequestSchema, response: { 200: templateSchema } },
      sendBytes,
    ),
    async ({ params: { name }, body: { files, digest } }) => {
      await saveTemplate(dearly, checkedSource({ name, files }), digest);
      return presentTemplate(await requireTemplate(dearly, name));
    },
  );

  api.delete(
    "/v1/templates/:name",
    route("archiveTemplate", "admin", "Archive a template", {
      description: "Its files leave the project's folder. Its versions stay, and saving it again brings it back.",
      params,
      response: { 204: noContentSchema },
    }),
    ({ params }, reply) => noContent(reply, archiveTemplate(dearly, params.name)),
  );

  api.get(
    "/v1/templates/:name/versions",
    route("listTemplateVersions", "send", "List a template's versions, newest first", {
      params,
      response: { 200: listOf(versionSchema) },
    }),
    async ({ params: { name } }) => {
      const versions = await listVersions(dearly, name);
      if (versions.length === 0) await requireTemplate(dearly, name);
      return { items: versions.map(presentVersion) };
    },
  );

  api.get(
    "/v1/templates/:name/versions/:version",
    route("getTemplateVersion", "send", "Read one version", {
      params: versionParamsSchema,
      response: { 200: versionDetailSchema },
    }),
    async ({ params }) => {
      const { source, freeze } = await findSource(dearly, params, db);
      return { ...presentVersion(await freeze(db)), files: source.files };
    },
  );

  api.post(
    "/v1/check",
    route(
      "checkTemplate",
      "send",
      "Find a template's faults, and the data that it reads",
      { body: checkRequestSchema, response: { 200: checkSchema } },
      sendBytes,
    ),
    ({ body }, reply) => tasks.run("check", body, reply),
  );

  api.post(
    "/v1/preview",
    route(
      "previewTemplate",
      "send",
      "Render a template, and send nothing",
      { body: previewRequestSchema, response: { 200: previewSchema } },
      sendBytes,
    ),
    ({ body }, reply) => tasks.run("previewTemplate", body, reply),
  );

  api.post(
    "/v1/test-sends",
    route(
      "createTestSend",
      "send",
      "Send a preview to a tester",
      { body: testSendRequestSchema, response: { 201: sendSchema } },
      sendBytes,
    ),
    async ({ body }, reply) => {
      const test = await sendTest(dearly, { ...(await previewRequestOf(dearly, body)), to: body.to });
      return reply.code(201).send(presentSend(test));
    },
  );

  api.get(
    "/v1/completions",
    route("getCompletions", "send", "List filters, tags and data keys for an editor", {
      querystring: completionsQuerySchema,
      response: { 200: completionsSchema },
    }),
    ({ query }) => completionsFor(dearly, query.dialect),
  );
}

function presentVersion({ name, version, createdAt }: TemplateVersion): Version {
  return { name, version, created_at: createdAt.toISOString() };
}
