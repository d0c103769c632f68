import { disarmLinks } from "../../../shared/pipeline/consent/disarm-links.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import type { Api } from "./types.js";

/** Deliveries, galleries, diffs and simulations all show real people's messages, and a viewer may only read. */
export function disarmViewersLinks(api: Api, dearly: Dearly): void {
  api.addHook("onSend", ({ caller }, _reply, payload, done) => {
    done(null, caller?.role === "viewer" && typeof payload === "string" ? disarmLinks(dearly, payload) : payload);
  });
}
