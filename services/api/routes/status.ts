import { DearlyError } from "../../../shared/core/errors.js";
import { RELEASE } from "../../../shared/core/release.js";
import { hasTemplatesFolder } from "../../../shared/pipeline/render/template-catalog.js";
import { queueStats } from "../../../shared/pipeline/results/queue-stats.js";
import { providerHealth, verifyProviders } from "../../../shared/pipeline/runtime/health.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { timeOrNull } from "../present/page.js";
import { listOf, nameParamsSchema } from "../schemas/common.js";
import {
  type Project,
  projectSchema,
  providerHealthSchema,
  queueSchema,
  verificationSchema,
} from "../schemas/status.js";

const route = section("Status");

export function statusRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/project",
    route("getProject", "ingest", "Read the project's settings and limits", { response: { 200: projectSchema } }),
    async () => presentProject(dearly),
  );

  api.get(
    "/v1/queue",
    route("getQueue", "send", "How much work waits", { response: { 200: queueSchema } }),
    async () => {
      const { workers, queued, lagSeconds } = await queueStats(dearly);
      return { workers, queued, lag_seconds: lagSeconds };
    },
  );

  api.get(
    "/v1/providers",
    route("listProviders", "send", "List providers", { response: { 200: listOf(providerHealthSchema) } }),
    async () => ({
      items: (await providerHealth(dearly)).map(({ pausedReason, pausedAt, heldSenders, ...provider }) => ({
        ...provider,
        paused_reason: pausedReason,
        paused_at: timeOrNull(pausedAt),
        held_senders: heldSenders.map(({ heldAt, ...hold }) => ({ ...hold, held_at: heldAt.toISOString() })),
      })),
    }),
  );

  api.post(
    "/v1/providers/:name/verify",
    route("verifyProvider", "admin", "Check a provider's connection and login", {
      params: nameParamsSchema,
      response: { 200: verificationSchema },
    }),
    async ({ params }) => {
      try {
        const [warning = null] = await verifyProviders(dearly, [params.name]);
        return { ok: true, detail: warning };
      } catch (error) {
        if (!(error instanceof DearlyError) || error.code === "not_found") throw error;
        return { ok: false, detail: error.message };
      }
    },
  );
}

function presentProject({ project }: Dearly): Project {
  const { limits } = project.api;
  return {
    version: RELEASE,
    local_templates: hasTemplatesFolder(project),
    outbox: project.outbox,
    demo: project.isDemo ?? false,
    public_url: project.publicUrl ?? null,
    timezone: project.timezone,
    locale: project.locale,
    topics: Object.entries(project.topics).map(([id, { name }]) => ({ id, name })),
    limits: {
      body_bytes: limits.bodyBytes,
      send_bytes: limits.sendBytes,
      upload_bytes: limits.uploadBytes,
      batch_size: limits.batchSize,
      recipients: limits.recipients,
      requests_per_second: limits.requestsPerSecond,
    },
  };
}
