import type { ReactNode } from "react";
import type { Channel, Messages } from "../api/types.js";
import { EmailView } from "./email-view.js";
import { InAppView } from "./in-app-view.js";
import { PushView } from "./push-view.js";
import { SmsView } from "./sms-view.js";
import { WebhookView } from "./webhook-view.js";

/** One channel's message, as its recipient sees it. */
export function MessageView({ messages, channel }: { messages: Messages; channel: Channel }): ReactNode {
  switch (channel) {
    case "email":
      return messages.email && <EmailView email={messages.email} />;
    case "sms":
      return messages.sms && <SmsView sms={messages.sms} />;
    case "push":
      return messages.push && <PushView push={messages.push} />;
    case "in_app":
      return messages.in_app && <InAppView message={messages.in_app} />;
    case "webhook":
      return messages.webhook && <WebhookView webhook={messages.webhook} />;
  }
}
