import { listTemplateUses } from "../../../shared/pipeline/rehearsal/template-uses.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import {
  deleteDraft,
  duplicateSend,
  getDraft,
  listDrafts,
  saveDraft,
} from "../../../shared/pipeline/sends/saved-drafts.js";
import { updateSend } from "../../../shared/pipeline/sends/update.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentDraft } from "../present/drafts.js";
import { presentSend } from "../present/sends.js";
import { idParamsSchema as params, listOf, noContentSchema } from "../schemas/common.js";
import {
  draftRequestSchema,
  draftSchema,
  repeatsSchema,
  templateUseSchema,
  updateSendSchema,
} from "../schemas/planning.js";
import { sendRequestSchema, sendSchema } from "../schemas/sends.js";
import type { TaskRunner } from "../tasks/runner.js";

const route = section("Sends");

/** The routes about sends that are yet to go out. */
export function planningRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  api.patch(
    "/v1/sends/:id",
    route("updateSend", "send", "Rename or reschedule a send, or give it the newest template", {
      params,
      body: updateSendSchema,
      response: { 200: sendSchema },
    }),
    async ({ params, body }) => presentSend(await updateSend(dearly, params.id, body)),
  );

  api.post(
    "/v1/sends/:id/duplicate",
    route("duplicateSend", "send", "Make a draft from a send", { params, response: { 201: draftSchema } }),
    async ({ params }, reply) => reply.code(201).send(presentDraft(await duplicateSend(dearly, params.id))),
  );

  api.post(
    "/v1/repeats",
    route(
      "countRepeats",
      "send",
      "Find out who has just had a template",
      { body: sendRequestSchema, response: { 200: repeatsSchema } },
      dearly.project.api.limits.sendBytes,
    ),
    ({ body }, reply) => tasks.run("countRepeats", body, reply),
  );

  api.get(
    "/v1/template-uses",
    route("listTemplateUses", "send", "List the templates that campaigns and waiting sends use", {
      response: { 200: listOf(templateUseSchema) },
    }),
    async () => ({
      items: (await listTemplateUses(dearly)).map((use) => ({ ...use, sends: use.sends.map(presentSend) })),
    }),
  );

  api.get(
    "/v1/drafts",
    route("listDrafts", "send", "List drafts, newest first", { response: { 200: listOf(draftSchema) } }),
    async () => ({ items: (await listDrafts(dearly)).map(presentDraft) }),
  );

  api.post(
    "/v1/drafts",
    route("createDraft", "send", "Keep part of a send for later", {
      body: draftRequestSchema,
      response: { 201: draftSchema },
    }),
    async ({ body }, reply) => reply.code(201).send(presentDraft(await saveDraft(dearly, body))),
  );

  api.get(
    "/v1/drafts/:id",
    route("getDraft", "send", "Read a draft", { params, response: { 200: draftSchema } }),
    async ({ params }) => presentDraft(await getDraft(dearly, params.id)),
  );

  api.put(
    "/v1/drafts/:id",
    route("replaceDraft", "send", "Replace a draft", {
      params,
      body: draftRequestSchema,
      response: { 200: draftSchema },
    }),
    async ({ params, body }) => presentDraft(await saveDraft(dearly, body, params.id)),
  );

  api.delete(
    "/v1/drafts/:id",
    route("deleteDraft", "send", "Delete a draft", { params, response: { 204: noContentSchema } }),
    ({ params }, reply) => noContent(reply, deleteDraft(dearly, params.id)),
  );
}
