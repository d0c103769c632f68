import { type ApiKey, createKey, listKeys, revokeKey } from "../../../shared/pipeline/access/keys.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { type Key, keyRequestSchema, keySchema, newKeySchema } from "../schemas/access.js";
import { idParamsSchema, listOf } from "../schemas/common.js";

const route = section("Access");

export function keyRoutes(api: Api, dearly: Dearly): void {
  api.get("/v1/keys", route("listKeys", "admin", "List keys", { response: { 200: listOf(keySchema) } }), async () => ({
    items: (await listKeys(dearly)).map(presentKey),
  }));

  api.post(
    "/v1/keys",
    route("createKey", "admin", "Make a key", { body: keyRequestSchema, response: { 201: newKeySchema } }),
    async ({ body }, reply) => {
      const { key, secret } = await createKey(dearly, body);
      return reply.code(201).send({ ...presentKey(key), secret });
    },
  );

  api.delete(
    "/v1/keys/:id",
    route("revokeKey", "admin", "Revoke a key", { params: idParamsSchema, response: { 200: keySchema } }),
    async ({ params }) => presentKey(await revokeKey(dearly, params.id)),
  );
}

function presentKey({ createdAt, revokedAt, ...key }: ApiKey): Key {
  return { ...key, created_at: createdAt.toISOString(), revoked_at: revokedAt?.toISOString() ?? null };
}
