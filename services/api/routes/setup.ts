import { readSetup } from "../../../shared/pipeline/results/setup.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { setupSchema } from "../schemas/setup.js";

const route = section("Status");

export function setupRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/setup",
    route("getSetup", "send", "What is left to do before email reaches real people", {
      response: { 200: setupSchema },
    }),
    async () => {
      const { provider, publicUrl, senders } = await readSetup(dearly);
      return {
        provider: { done: provider !== null, name: provider },
        public_url: { done: publicUrl !== null, url: publicUrl },
        sender: { done: senders.real.length > 0, placeholders: senders.placeholder },
      };
    },
  );
}
