import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { simulationRequestSchema, simulationSchema } from "../schemas/simulation.js";
import type { TaskRunner } from "../tasks/runner.js";

const route = section("Campaigns");

export function simulationRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  api.post(
    "/v1/simulate",
    route(
      "simulateCampaign",
      "send",
      "Find out who a campaign would send what, and when",
      {
        description: "Nothing is stored or sent, and no webhook is called.",
        body: simulationRequestSchema,
        response: { 200: simulationSchema },
      },
      dearly.project.api.limits.sendBytes,
    ),
    ({ body }, reply) => tasks.run("simulateCampaign", body, reply),
  );
}
