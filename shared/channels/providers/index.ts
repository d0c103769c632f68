import { apns } from "./apns.js";
import { expo } from "./expo.js";
import { fcm } from "./fcm.js";
import { inApp } from "./in-app.js";
import { mailgun } from "./mailgun.js";
import { outbox } from "./outbox.js";
import { postmark } from "./postmark.js";
import { resend } from "./resend.js";
import { sendgrid } from "./sendgrid.js";
import { ses } from "./ses.js";
import { smtp } from "./smtp.js";
import { telnyx } from "./telnyx.js";
import { twilio } from "./twilio.js";
import { webpush } from "./web-push.js";
import { webhook } from "./webhook.js";

/** The providers that come with Dearly. Settings, routing, callbacks and doctor all read this list. */
export const PROVIDER_TYPES = [
  smtp,
  ses,
  sendgrid,
  postmark,
  mailgun,
  resend,
  twilio,
  telnyx,
  fcm,
  apns,
  webpush,
  expo,
  webhook,
  inApp,
  outbox,
] as const;
