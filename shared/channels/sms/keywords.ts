import { isE164 } from "../../core/addresses.js";
import type { OptChange } from "../feedback.js";

const OPT_OUT = ["STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"];
// Twilio also takes YES on most numbers, but people send that in answer to other questions too.
const OPT_IN = ["START", "UNSTOP"];

/** Reads an incoming text message. Most are neither STOP nor START. */
export function readKeyword(id: string, address: string, text: string): OptChange | undefined {
  const keyword = text.replace(/[\s\p{P}]/gu, "").toUpperCase();
  const optedIn = OPT_IN.includes(keyword);
  return isE164(address) && (optedIn || OPT_OUT.includes(keyword)) ? { id, address, optedIn, keyword } : undefined;
}
