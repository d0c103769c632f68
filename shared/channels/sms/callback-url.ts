import { joinUrl } from "../http/hand-off.js";
import { isLoopback } from "../loopback.js";

/** Where a service should report on a text. Undefined if it could never reach that, for which it may refuse the text. */
export function callbackUrlFor(type: string, name: string, apiUrl: string, publicUrl?: string): string | undefined {
  if (!publicUrl) return undefined;
  if (isLoopback(new URL(publicUrl).hostname) && !isLoopback(new URL(apiUrl).hostname)) return undefined;
  return joinUrl(publicUrl, `/callbacks/${type}/${encodeURIComponent(name)}`);
}
