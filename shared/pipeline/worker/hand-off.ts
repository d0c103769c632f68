import type { Envelope } from "../../channels/provider.js";
import type { CompiledTemplate } from "../../message/types.js";
import { addSuppressions } from "../../store/consent/suppressions.js";
import { retireDevice } from "../../store/people/profiles.js";
import type { Outcome } from "../../store/sends/status/end.js";
import { writeDeviceOutcomes } from "../../store/worker/hand-offs.js";
import { linksOf } from "../render/context.js";
import type { Ready } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { PUSH, pushProviderFor } from "../runtime/routes.js";
import { retryTransient } from "../runtime/timing.js";
import type { BreakerResult } from "./breaker-results.js";
import type { CircuitBreaker } from "./circuit-breaker.js";
import { sendToDevices } from "./devices.js";
import { sendWithFailover, type Shipment } from "./failover.js";
import { outcomeOf } from "./outcomes.js";

interface Parcel extends Shipment {
  template: CompiledTemplate;
  ready: Ready;
}

/** Gives a rendered message to its provider, or to each device's, and keeps what they say of dead addresses. */
export async function handOff(dearly: Dearly, parcel: Parcel, breakers: readonly CircuitBreaker[]): Promise<Outcome> {
  const { job, template, ready } = parcel;
  const { db, log, project } = dearly;
  const { channel, route } = job.candidate.plan;
  const envelope = envelopeOf(dearly, parcel);
  if (channel !== "push")
    return outcomeOf(await send(dearly, breakers, route, envelope, parcel), job, project.delivery);

  return sendToDevices(ready.devices, job.delivery.devices, {
    async send(device) {
      const provider = route === PUSH ? pushProviderFor(project, template, device) : route;
      const result = await send(dearly, breakers, provider, { ...envelope, to: device.token, device }, parcel);
      return { ...outcomeOf(result, job, project.delivery), retired: result.outcome === "suppress" };
    },
    keep: (marks) => retryTransient(log, () => writeDeviceOutcomes(db, job.delivery.id, job.batch.lease, marks)),
  });
}

async function send(
  dearly: Dearly,
  breakers: readonly CircuitBreaker[],
  provider: string | undefined,
  envelope: Envelope,
  parcel: Parcel,
): Promise<BreakerResult> {
  const { db, log } = dearly;
  const result = await sendWithFailover(dearly, breakers, provider ?? PUSH, envelope, parcel);
  if (result.outcome === "sent" && result.deadCopies?.length) {
    const dead = result.deadCopies.map(({ address, reply }) => ({
      address,
      cause: "hard_bounce" as const,
      detail: reply,
    }));
    await retryTransient(log, () => addSuppressions(db, dead));
  }
  if (result.outcome !== "suppress") return result;

  const { to, device, message } = envelope;
  if (device) await retryTransient(log, () => retireDevice(db, device, result.reply));
  else if (message.channel === "email" || message.channel === "sms") {
    await retryTransient(log, () => addSuppressions(db, [{ address: to, cause: result.cause, detail: result.reply }]));
  }
  return result;
}

function envelopeOf(dearly: Dearly, { job, ready: { subject, message } }: Parcel): Envelope {
  const { plan } = job.candidate;
  const isMarketingEmail = plan.kind === "marketing" && plan.channel === "email";
  return {
    deliveryId: subject.deliveryId,
    messageId: `${job.send.id}-${subject.deliveryId}`,
    to: subject.address,
    personId: subject.personId ?? undefined,
    message,
    attachments: job.attachments,
    unsubscribeUrl: isMarketingEmail ? linksOf(dearly, subject, plan.publicUrl)?.unsubscribe : undefined,
    expiresAt: job.delivery.expiresAt ?? undefined,
  };
}
