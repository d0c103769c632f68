import type { Command } from "commander";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import type { Send } from "../../shared/pipeline/sends/types.js";
import { examples, type JsonFlag, jsonOption } from "./options.js";
import { withDearly } from "./session.js";
import { showSend } from "./views/send.js";

/** Defines a command that changes a send's state, and shows how the send then stands. */
export function defineSteering(
  command: Command,
  change: (dearly: Dearly, id: string) => Promise<Send>,
  options: { urgent?: boolean } = {},
): void {
  command
    .argument("<send>", "The send's id")
    .addOption(jsonOption())
    .addHelpText("after", examples(`${command.name()} SEND`))
    .action((id: string, flags: JsonFlag) =>
      withDearly(async (dearly) => showSend(dearly, await change(dearly, id), flags), options),
    );
}
