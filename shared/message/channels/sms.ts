import type { SmsMessage } from "../../core/messages.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { atMost, oneLine, required, trimmed, webUrl } from "../fields/readers.js";
import type { Field } from "../fields/run.js";
import type { Manifest } from "../manifest.js";

/** The most that Twilio and most carriers join from segments. */
export const MAX_SMS_LENGTH = 1600;

/** GSM-7 has é, and not an e with a separate accent, which would more than double the segments. */
function composed(text: string): string | undefined {
  return trimmed(text.normalize());
}

export function compileSms(compiler: FieldCompiler, setting: NonNullable<Manifest["sms"]>): Field<SmsMessage> {
  const body = compiler.field(["body"], setting.body, required(atMost(MAX_SMS_LENGTH, composed)), { escape: "text" });
  const sender = compiler.field(["sender"], setting.sender, oneLine);
  const mediaUrl = compiler.field(["media_url"], setting.media_url, webUrl, { escape: "url" });
  return (run) => {
    run.options.plainPunctuation = true;
    return { channel: "sms", body: body(run) ?? "", sender: sender(run), mediaUrl: mediaUrl(run) };
  };
}
