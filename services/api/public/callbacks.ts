import type { FastifyInstance } from "fastify";
import { readSesEvent } from "../../../shared/channels/email/ses-events.js";
import { SnsTopics } from "../../../shared/channels/email/sns.js";
import { hasType } from "../../../shared/channels/settings.js";
import {
  isSignedByTwilio,
  readTwilioKeyword,
  readTwilioStatus,
} from "../../../shared/channels/sms/twilio-callbacks.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { recordFeedback, recordOptChange } from "../../../shared/pipeline/results/feedback.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "../http/problems.js";
import { PUBLIC, type PublicRoute } from "./route.js";

type Callback = PublicRoute<"provider">;

/** Tells Twilio to send no reply of ours. */
const NO_REPLY = '<?xml version="1.0" encoding="UTF-8"?><Response/>';

/** Where providers report. They have no API key, and sign each call instead. */
export function callbackRoutes(api: FastifyInstance, dearly: Dearly): void {
  twilioRoute(api, dearly);
  sesRoute(api, dearly);
}

function twilioRoute(api: FastifyInstance, dearly: Dearly): void {
  api.post<Callback>("/callbacks/twilio/:provider", PUBLIC, async (request, reply) => {
    const { providers, publicUrl = `${request.protocol}://${request.host}` } = dearly.project;
    const settings = providers[request.params.provider];
    if (!hasType(settings, "twilio")) throw new DearlyError("not_found", "No Twilio provider has this name.");

    const url = URL.parse(publicUrl + request.url);
    const form = new URLSearchParams(request.body);
    const signature = String(request.headers["x-twilio-signature"]);
    if (!url || !isSignedByTwilio(settings.auth_token, url.href, form, signature)) {
      throw badSignature("Check auth_token, and that the URL given to Twilio starts with DEARLY_PUBLIC_URL.");
    }

    const status = readTwilioStatus(form, url.searchParams, { name: request.params.provider, settings });
    const change = status ? undefined : readTwilioKeyword(form);
    if (status) await recordFeedback(dearly, status);
    if (change) await recordOptChange(dearly, change);
    return reply.type("text/xml").send(NO_REPLY);
  });
}

function sesRoute(api: FastifyInstance, dearly: Dearly): void {
  const topicsByProvider = new Map<string, SnsTopics>();
  for (const [name, settings] of Object.entries(dearly.project.providers)) {
    if (hasType(settings, "smtp") && settings.ses) topicsByProvider.set(name, new SnsTopics(settings.ses));
  }

  api.post<Callback>("/callbacks/ses/:provider", PUBLIC, async ({ params, body = "" }, reply) => {
    const topics = topicsByProvider.get(params.provider);
    if (!topics) throw new DearlyError("not_found", "No provider with ses.topic_arns has this name.");
    const message = await topics.open(body);
    if (!message) throw badSignature("Check that ses.topic_arns has the topic, and that raw message delivery is off.");

    if (message.Type === "SubscriptionConfirmation") await topics.subscribe(message);
    if (message.Type === "Notification") {
      for (const feedback of readSesEvent(message)) await recordFeedback(dearly, feedback);
    }
    return reply.code(204).send();
  });
}

function badSignature(fix: string): HttpError {
  return new HttpError(403, "bad_signature", `The signature is not valid. ${fix}`);
}
