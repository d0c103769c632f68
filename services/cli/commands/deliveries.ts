import { type Command, Option } from "commander";
import { DELIVERY_STATUSES, type DeliveryStatus } from "../../../shared/core/vocabulary.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { listDeliveries } from "../../../shared/pipeline/sends/deliveries.js";
import type { Delivery } from "../../../shared/pipeline/sends/types.js";
import { presentDelivery } from "../../api/index.js";
import { addDeliveryOptions, type DeliveryFlags } from "../delivery-options.js";
import { printList, wantsOldestFirst } from "../listing.js";
import { examples } from "../options.js";
import { withDearly } from "../session.js";
import { shortened } from "../terminal/format.js";
import { dim, joined, type Text } from "../terminal/text.js";
import { statusText } from "../views/counts.js";
import { showOneDelivery } from "../views/delivery.js";

interface Flags extends DeliveryFlags {
  status?: DeliveryStatus;
}

export function define(command: Command): void {
  command.addOption(new Option("--status <status>", "Only those with this status").choices(DELIVERY_STATUSES));
  addDeliveryOptions(command)
    .addHelpText("after", examples("deliveries --send SEND --status failed", "deliveries 1"))
    .action((id: string | undefined, flags: Flags) =>
      withDearly((dearly) => (id === undefined ? list(dearly, flags) : showOneDelivery(dearly, id, flags))),
    );
}

function list(dearly: Dearly, flags: Flags): Promise<void> {
  const { send, status, to, channel } = flags;
  const query = { send, status, to, channel, oldestFirst: wantsOldestFirst(flags) };
  return printList(flags, {
    fetch: (page) => listDeliveries(dearly, { ...query, ...page }),
    heading: ["Id", "Send", "Channel", "To", "Status", "Why"],
    row: (delivery) => [
      delivery.id,
      dim(delivery.send),
      delivery.channel,
      shortened(delivery.to ?? "", 40),
      statusText(delivery.status),
      whyOf(delivery),
    ],
    json: presentDelivery,
    whenEmpty: "There are no such deliveries.",
  });
}

function whyOf({ reason, problems, reply, status, news }: Delivery): Text {
  if (status === "sent") return news.join(", ");
  const details = problems.length > 0 ? [...new Set(problems.map(({ message }) => message))].join("; ") : reply;
  return joined([reason, details && dim(shortened(details, 100))], ": ");
}
