import { DearlyError } from "../../../shared/core/errors.js";
import { type ShownMessages, showMessage } from "../../../shared/message/preview.js";
import type { Rendered } from "../../../shared/message/types.js";
import { findVersion } from "../../../shared/pipeline/render/template-versions.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { getDelivery, showDelivery } from "../../../shared/pipeline/sends/deliveries.js";
import type { Delivery } from "../../../shared/pipeline/sends/types.js";
import { presentDeliveryDetail } from "../../api/index.js";
import { writeEmailFiles } from "../email-files.js";
import type { JsonFlag } from "../options.js";
import { moment, shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { bold, dim, indented, table, type Text } from "../terminal/text.js";
import { statusText } from "./counts.js";
import { headlineOf, messageLines } from "./messages.js";
import { fromVersion, markedProblem } from "./problems.js";

/** Nothing when its recipient was erased. */
async function renderedOf(dearly: Dearly, id: string): Promise<(Rendered & { note?: string }) | undefined> {
  try {
    return await showDelivery(dearly, id);
  } catch (error) {
    if (error instanceof DearlyError && error.code === "not_found") return undefined;
    throw error;
  }
}

const shown = (rendered: Rendered | undefined): ShownMessages => (rendered?.ok ? showMessage(rendered.message) : {});

export const messagesOf = async (dearly: Dearly, id: string): Promise<ShownMessages> =>
  shown(await renderedOf(dearly, id));

export const OUTBOX_HEADING = ["Id", "Channel", "To", "Message"];

export async function outboxRow(dearly: Dearly, { id, channel, to }: Delivery): Promise<Text[]> {
  return [dim(id), channel, shortened(to ?? "", 40), shortened(headlineOf(await messagesOf(dearly, id)), 64)];
}

/** Prints one delivery: what became of it, and the message as it was sent. */
export async function showOneDelivery(dearly: Dearly, id: string, flags: JsonFlag & { out?: string }): Promise<void> {
  const delivery = await getDelivery(dearly, id);
  const wasHandedOff = ["sending", "sent", "uncertain"].includes(delivery.status);
  const rendered = wasHandedOff ? await renderedOf(dearly, id) : undefined;
  const messages = shown(rendered);
  if (flags.out !== undefined) {
    await writeEmailFiles(flags.out, `delivery-${delivery.id}`, rendered, delivery.to ?? undefined);
  }
  if (flags.json) return void (await printJson({ ...presentDeliveryDetail(delivery), messages, note: rendered?.note }));

  const read = fromVersion(await findVersion(dearly, delivery.template, delivery.version));
  const { timeline, devices, problems, reason } = delivery;
  stdout.lines([
    ["Delivery ", bold(delivery.id), " is ", statusText(delivery.status), reason && `: ${reason}`],
    dim(`${delivery.channel} to ${delivery.to ?? "no address"}, through ${delivery.provider}`),
    dim(`${delivery.template}, version ${delivery.version}, in send ${delivery.send}`),
    "",
    ...indented(table(timeline.map(({ at, event, detail }) => [dim(moment(at)), event, dim(detail)]))),
    ...indented(table(devices.map(({ platform, outcome, reply }) => [`${platform} device`, outcome, dim(reply)]))),
    ...problems.flatMap((problem) => ["", ...markedProblem(problem, read)]),
    ...(rendered?.note ? ["", dim(rendered.note)] : []),
    rendered?.ok && "",
    ...messageLines(messages),
  ]);
}
