import { useDebounced } from "../ui/use-debounced.js";
import { useQueryParam } from "../ui/use-query-param.js";

export type DeliveryFilter = Record<"to" | "status" | "channel" | "send", string>;

/** The filter in the address bar, as the API takes it. */
export function useDeliveryFilter(): { filter: DeliveryFilter; filtered: boolean } {
  const filter = {
    to: useDebounced(useQueryParam("to")[0].trim()),
    status: useQueryParam("status")[0],
    channel: useQueryParam("channel")[0],
    send: useQueryParam("send")[0],
  };
  return { filter, filtered: Object.values(filter).some(Boolean) };
}
