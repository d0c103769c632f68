import type { Dearly } from "../../../shared/pipeline/open.js";
import type { Api } from "../http/types.js";
import { healthSchema } from "../schemas/status.js";

const tags = ["Status"];
const config = { access: "public" } as const;
const response = { 200: healthSchema };
const OK = { status: "ok" } as const;

export function healthRoutes(api: Api, { db }: Dearly): void {
  api.get("/healthz", { config, schema: { tags, summary: "Whether the process runs", response } }, async () => OK);

  api.get("/readyz", { config, schema: { tags, summary: "Whether the database answers", response } }, async () => {
    await db.rows("SELECT 1");
    return OK;
  });
}
