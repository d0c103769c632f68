import { getDelivery } from "../../shared/index.js";

/** Calls back as a provider would, and reads what came of it. */
export function feedbackOf(api, url: string) {
  const post = async (path, { body, headers }) =>
    (await fetch(`${url}/callbacks/${path}`, { method: "POST", body, headers })).status;
  const newsOf = async ({ id }) => (await api.get(`/v1/deliveries/${id}`)).news;
  const statusOf = async ({ id }) => (await getDelivery(api.dearly, id)).status;
  const causeOf = async (address) => (await api.call("GET", `/v1/suppressions/${address}`)).body.cause;
  return { post, newsOf, statusOf, causeOf };
}
