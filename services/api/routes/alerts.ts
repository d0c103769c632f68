import { listAlerts } from "../../../shared/pipeline/results/alerts/alerts.js";
import { alertJson } from "../../../shared/pipeline/results/alerts/messages.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { alertSchema, alertsQuerySchema } from "../schemas/alerts.js";
import { pageOf } from "../schemas/common.js";

const route = section("Status");

export function alertRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/alerts",
    route("listAlerts", "send", "List alerts, newest first", {
      querystring: alertsQuerySchema,
      response: { 200: pageOf(alertSchema) },
    }),
    async ({ query }) => {
      const { items, nextCursor } = await listAlerts(dearly, query);
      return { items: items.map(alertJson), next_cursor: nextCursor };
    },
  );
}
