import { DearlyError } from "../../shared/core/errors.js";
import type { PreviewRequest } from "../../shared/pipeline/rehearsal/preview.js";
import { sendTest } from "../../shared/pipeline/rehearsal/test-send.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { sendCauses } from "../../shared/pipeline/sends/sends.js";
import { failIf } from "./exit-status.js";
import { workOn } from "./follow.js";
import { stderr } from "./terminal/screen.js";
import { MARKS } from "./terminal/text.js";
import { noteOutbox, summaryLines } from "./views/send.js";

/** Sends the previewed email to an address, or the SMS to a number. It reports on stderr, beside the preview. */
export async function testSend(dearly: Dearly, request: PreviewRequest, address: string): Promise<void> {
  const [channel, to] = address.includes("@")
    ? (["email", { email: address }] as const)
    : (["sms", { phone: address }] as const);
  if (!request.channels?.includes(channel)) {
    throw new DearlyError("invalid_input", `${address} would get ${channel}, and this preview has none.`);
  }
  const made = await sendTest(dearly, { ...request, channels: [channel], to }, { verify: true });
  stderr.line("");
  noteOutbox(dearly, made);
  const done = await workOn(dearly, made);
  if (done.counts.sent > 0) stderr.line(MARKS.ok, ` Sent a test to ${address}`);
  else stderr.lines(await summaryLines(dearly, done, await sendCauses(dearly, done.id)));
  failIf(done.counts.sent === 0);
}
