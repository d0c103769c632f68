import { type Command, Option } from "commander";
import { type Channel, CHANNELS } from "../../shared/core/vocabulary.js";
import type { ListFlags } from "./listing.js";
import { jsonOption, limitOption } from "./options.js";

/** What `deliveries` and `outbox` share. */
export interface DeliveryFlags extends ListFlags {
  send?: string;
  to?: string;
  channel?: Channel;
  out?: string;
}

export function addDeliveryOptions(command: Command): Command {
  return command
    .argument("[delivery]", "Show this one, with its history and its message as it was sent")
    .option("--send <id>", "Only those of this send")
    .option("--to <address>", "Only those to this address")
    .addOption(new Option("--channel <channel>", "Only those on this channel").choices(CHANNELS))
    .option("--out <folder>", "With one delivery: write its email there, as .html and .eml")
    .addOption(limitOption("deliveries"))
    .addOption(jsonOption())
    .hook("preAction", () => {
      if (command.opts<DeliveryFlags>().out !== undefined && command.args.length === 0) {
        command.error("error: --out writes one delivery, so give its id");
      }
    });
}
