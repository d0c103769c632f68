import { Option } from "commander";
import { type FeedRequestOptions, MANY_REQUESTS } from "../../shared/pipeline/rehearsal/feed-requests.js";
import { canAsk, confirm } from "./terminal/confirm.js";
import { number } from "./terminal/format.js";

export interface ManyRequestsFlag {
  allowManyRequests?: true;
}

export const manyRequestsOption = (): Option =>
  new Option("--allow-many-requests", `Do not ask before a check makes over ${MANY_REQUESTS} requests to feeds`);

/** Without the flag, it asks at a terminal and refuses elsewhere. */
export function manyRequests({ allowManyRequests, yes }: ManyRequestsFlag & { yes?: true }): FeedRequestOptions {
  const ask = (count: number): Promise<boolean> => confirm(`Make ${number(count)} requests to the template's feeds?`);
  return { allowManyRequests: allowManyRequests ?? yes ?? (canAsk() && ask) };
}
