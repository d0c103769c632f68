import type { Command } from "commander";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { OUTBOX } from "../../../shared/pipeline/runtime/routes.js";
import { listDeliveries } from "../../../shared/pipeline/sends/deliveries.js";
import { presentDelivery } from "../../api/index.js";
import { addDeliveryOptions, type DeliveryFlags } from "../delivery-options.js";
import { printList, wantsOldestFirst } from "../listing.js";
import { examples } from "../options.js";
import { withDearly } from "../session.js";
import { messagesOf, OUTBOX_HEADING, outboxRow, showOneDelivery } from "../views/delivery.js";

export function define(command: Command): void {
  addDeliveryOptions(command)
    .addHelpText("after", examples("outbox", "outbox 1 --out copies"))
    .action((id: string | undefined, flags: DeliveryFlags) =>
      withDearly((dearly) => (id === undefined ? list(dearly, flags) : showOneDelivery(dearly, id, flags))),
    );
}

function list(dearly: Dearly, flags: DeliveryFlags): Promise<void> {
  const { send, to, channel } = flags;
  const query = { provider: OUTBOX, send, to, channel, oldestFirst: wantsOldestFirst(flags) };
  return printList(flags, {
    fetch: (page) => listDeliveries(dearly, { ...query, ...page, status: "sent" }),
    heading: OUTBOX_HEADING,
    row: (delivery) => outboxRow(dearly, delivery),
    json: async (delivery) => ({ ...presentDelivery(delivery), messages: await messagesOf(dearly, delivery.id) }),
    whenEmpty: "The outbox holds no such messages.",
  });
}
