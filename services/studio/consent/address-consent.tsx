import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { get, hasStatus, path } from "../api/client.js";
import type { List } from "../api/types.js";
import { ConsentCard } from "./consent-card.js";
import type { Consent, Suppression, Unsubscribe } from "./types.js";

function noneIfAbsent(error: unknown): Suppression[] {
  if (hasStatus(error, 404)) return [];
  throw error;
}

async function consentOf(address: string, signal: AbortSignal): Promise<Consent> {
  const [{ items }, suppressions] = await Promise.all([
    get<List<Unsubscribe>>(path`/people/${address}/unsubscribes`, signal),
    get<Suppression>(path`/suppressions/${address}`, signal).then((found) => [found], noneIfAbsent),
  ]);
  return { unsubscribes: items, suppressions };
}

/** The consent of someone who was only ever in audience files. What is no valid address has none. */
export function AddressConsent({ address }: { address: string }): ReactNode {
  const { data } = useQuery({
    queryKey: [path`/people/${address}/unsubscribes`],
    queryFn: ({ signal }) => consentOf(address, signal),
  });
  return data && <ConsentCard subscriber={address} addresses={[address]} consent={data} />;
}
