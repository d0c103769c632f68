import { z } from "zod";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { diffRequestSchema, diffSchema } from "../schemas/diff.js";
import type { TaskRunner } from "../tasks/runner.js";

const route = section("Templates");

export function rehearsalRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  api.post(
    "/v1/diff",
    route(
      "diffTemplate",
      "send",
      "Find out whose message an edit changes or breaks",
      { body: diffRequestSchema, response: { 200: diffSchema } },
      dearly.project.api.limits.sendBytes,
    ),
    ({ body }, reply) => tasks.run("diffTemplate", body, reply),
  );

  api.get(
    "/v1/types",
    route("getTypes", "send", "The data that each template and event needs, as TypeScript", {
      response: { 200: z.object({ typescript: z.string() }) },
    }),
    (_request, reply) => tasks.run("writeTypes", null, reply),
  );
}
