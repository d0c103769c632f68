import { post } from "./client.js";
import { refresh } from "./query-client.js";

/** The route is read again, since the answer to a pause may come after the answer to a later cancel. */
export async function control(route: string, action: "pause" | "resume" | "cancel"): Promise<void> {
  await post(`${route}/${action}`).finally(() => refresh(route));
}
