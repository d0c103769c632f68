import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { DearlyError, messageOf } from "../../shared/core/errors.js";
import type { Rendered } from "../../shared/message/types.js";
import { stderr } from "./terminal/screen.js";
import { MARKS } from "./terminal/text.js";

/** Writes NAME.html for a browser, and NAME.eml for a mail program. */
export async function writeEmailFiles(
  folder: string,
  name: string,
  rendered: Rendered | undefined,
  to = "someone@example.com",
): Promise<void> {
  if (!rendered?.ok || rendered.message.channel !== "email") {
    return stderr.line(MARKS.warning, ` Nothing was written to ${folder}, since there is no email to write.`);
  }
  const { composeEmail } = await import("../../shared/channels/email/compose.js");
  const { message } = rendered;
  const messageId = `copy-${Date.now()}`;
  const files = { html: message.html, eml: composeEmail({ deliveryId: "unsent", messageId, to, message }) };

  for (const [extension, content] of Object.entries(files)) {
    if (content === undefined) continue;
    const path = join(folder, `${name}.${extension}`);
    try {
      await mkdir(folder, { recursive: true });
      await writeFile(path, content);
    } catch (cause) {
      throw new DearlyError("invalid_input", `Cannot write ${path}: ${messageOf(cause)}.`, { cause });
    }
    stderr.line(MARKS.ok, ` Wrote ${path}`);
  }
}
