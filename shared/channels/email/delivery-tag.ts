/** The key under which a service is given the delivery's id, to repeat in its events. */
export const DELIVERY_TAG = "dearly_delivery";

export function deliveryInHeaders(headers?: readonly { name: string; value: string }[] | null): string | undefined {
  return headers?.find(({ name }) => name.toLowerCase() === "x-dearly-delivery")?.value;
}

/** For an event that lacks the tag, as when a template has set the service's header itself. */
export function deliveryInMessageId(messageId: string | undefined): string | undefined {
  return /^<?[a-z0-9-]+-(\d+)@/i.exec(messageId ?? "")?.[1];
}
