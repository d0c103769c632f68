import { cancelCampaign, pauseCampaign, resumeCampaign } from "../../../shared/pipeline/campaigns/control.js";
import { receiveWebhook } from "../../../shared/pipeline/campaigns/fire.js";
import {
  campaignNameOf,
  getCampaign,
  listCampaigns,
  publishCampaign,
  refuseIfInFolder,
  unpublishCampaign,
} from "../../../shared/pipeline/campaigns/manage.js";
import { requeueFailed } from "../../../shared/pipeline/campaigns/records.js";
import { listJourneys } from "../../../shared/pipeline/campaigns/step-reports.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { readCursor } from "../../../shared/pipeline/runtime/paging.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentJourney } from "../present/journeys.js";
import { pageOfRows } from "../present/page.js";
import {
  broadcastRequestSchema,
  broadcastSchema,
  campaignSchema,
  changedJourneysSchema,
  journeySchema,
  journeysQuerySchema,
  publishParamsSchema,
  publishRequestSchema,
  retryJourneysSchema,
  startedSchema,
  startHeadersSchema,
  webhookHeadersSchema,
} from "../schemas/campaigns.js";
import { attributesSchema, listOf, nameParamsSchema, noContentSchema, pageOf } from "../schemas/common.js";
import type { TaskRunner } from "../tasks/runner.js";

const route = section("Campaigns");
const params = nameParamsSchema;

export function campaignRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  definitionRoutes(api, dearly);
  triggerRoutes(api, dearly, tasks);
  journeyRoutes(api, dearly);
}

function definitionRoutes(api: Api, dearly: Dearly): void {
  const response = { 200: campaignSchema };

  api.get(
    "/v1/campaigns",
    route("listCampaigns", "send", "List campaigns", { response: { 200: listOf(campaignSchema) } }),
    async () => ({
      items: await listCampaigns(dearly),
    }),
  );

  api.get("/v1/campaigns/:name", route("getCampaign", "send", "Read a campaign", { params, response }), ({ params }) =>
    getCampaign(dearly, params.name),
  );

  api.put(
    "/v1/campaigns/:name",
    route("publishCampaign", "admin", "Publish a campaign", {
      description: "While the server's campaigns folder has a file of this name, the answer is 409.",
      params: publishParamsSchema,
      body: publishRequestSchema,
      response,
    }),
    async ({ params: { name }, body: { source } }) => {
      await refuseIfInFolder(dearly, name);
      await publishCampaign(dearly, { name, source });
      return getCampaign(dearly, name);
    },
  );

  api.delete(
    "/v1/campaigns/:name",
    route("unpublishCampaign", "admin", "Withdraw a published campaign", {
      params,
      response: { 204: noContentSchema },
    }),
    ({ params }, reply) => noContent(reply, unpublishCampaign(dearly, params.name)),
  );
}

function triggerRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  const description = "201 means that the journeys are stored durably. 200 means that the key found an earlier call.";

  api.post(
    "/v1/campaigns/:name/broadcasts",
    route(
      "startBroadcast",
      "send",
      "Start a broadcast",
      {
        description,
        params,
        headers: startHeadersSchema,
        body: broadcastRequestSchema,
        response: { 200: broadcastSchema, 201: broadcastSchema },
      },
      dearly.project.api.limits.sendBytes,
    ),
    async ({ params, headers, body }, reply) => {
      const call = { campaign: params.name, key: headers["idempotency-key"], body };
      const { id, journeys, created, rejectedRows, warnings } = await tasks.run("startBroadcast", call, reply);
      return reply.code(created ? 201 : 200).send({ id: String(id), journeys, rejected_rows: rejectedRows, warnings });
    },
  );

  api.post(
    "/v1/campaigns/:name/webhook",
    route("triggerWebhookCampaign", "ingest", "Receive a webhook", {
      description,
      params,
      headers: webhookHeadersSchema,
      body: attributesSchema,
      response: { 200: startedSchema, 201: startedSchema },
    }),
    async ({ params, headers, body }, reply) => {
      const key = headers["idempotency-key"] ?? headers["webhook-id"];
      const { created, journeys } = await receiveWebhook(dearly, params.name, body, key);
      return reply.code(created ? 201 : 200).send({ journeys });
    },
  );
}

function journeyRoutes(api: Api, dearly: Dearly): void {
  const response = { 200: changedJourneysSchema };

  api.get(
    "/v1/campaigns/:name/journeys",
    route("listJourneys", "send", "List a campaign's journeys", {
      params,
      querystring: journeysQuerySchema,
      response: { 200: pageOf(journeySchema) },
    }),
    async ({ params, query }) => {
      const campaign = await campaignNameOf(dearly, params.name);
      const page = { before: readCursor(query), limit: query.limit + 1 };
      const rows = await listJourneys(dearly, { campaign, state: query.state, ...page });
      return pageOfRows(rows, query.limit, ({ id }) => id, presentJourney);
    },
  );

  api.post(
    "/v1/campaigns/:name/retry",
    route("retryJourneys", "send", "Retry failed journeys, from the step that failed", {
      params,
      body: retryJourneysSchema,
      response,
    }),
    async ({ params, body }) => ({
      journeys: await requeueFailed(dearly, await campaignNameOf(dearly, params.name), body),
    }),
  );

  api.post(
    "/v1/campaigns/:name/pause",
    route("pauseCampaign", "send", "Hold a campaign's journeys and messages", {
      description: "Triggers still start journeys, which wait until it is resumed.",
      params,
      response: { 204: noContentSchema },
    }),
    ({ params }, reply) => noContent(reply, pauseCampaign(dearly, params.name)),
  );

  api.post(
    "/v1/campaigns/:name/resume",
    route("resumeCampaign", "send", "Let a paused campaign go on", { params, response: { 204: noContentSchema } }),
    ({ params }, reply) => noContent(reply, resumeCampaign(dearly, params.name)),
  );

  api.post(
    "/v1/campaigns/:name/cancel",
    route("cancelJourneys", "send", "End the journeys that are under way and the messages that wait, for good", {
      params,
      response,
    }),
    async ({ params }) => ({ journeys: await cancelCampaign(dearly, params.name) }),
  );
}
