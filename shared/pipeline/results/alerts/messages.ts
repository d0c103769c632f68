import type { AlertNotification } from "../../../store/results/alert-notifications.js";
import type { Alert } from "../../../store/results/alerts.js";
import type { DirectMail } from "../../runtime/direct-mail.js";
import { counted } from "./wording.js";

export type AlertJson = Omit<Alert, "beganAt" | "openedAt" | "resolvedAt"> & {
  began_at: string;
  opened_at: string;
  resolved_at: string | null;
};

/** An alert as the API, the command line, the webhook and the log give it. */
export function alertJson({ beganAt, openedAt, resolvedAt, ...alert }: Alert): AlertJson {
  return {
    ...alert,
    began_at: beganAt.toISOString(),
    opened_at: openedAt.toISOString(),
    resolved_at: resolvedAt?.toISOString() ?? null,
  };
}

function headingOf({ event, alert }: AlertNotification): string {
  const about = alert.campaign ?? alert.template ?? alert.provider;
  const heading = `${event === "opened" ? "Alert" : "Resolved"}: ${alert.kind}${about === null ? "" : ` in ${about}`}`;
  return heading.replace(/\s+/g, " ");
}

function textOf(notification: AlertNotification): string {
  const { message, beganAt } = notification.alert;
  const began = `${beganAt.toISOString().slice(0, 19).replace("T", " ")} UTC`;
  return `${headingOf(notification)}\n${message}\nIt began at ${began}.`;
}

export function webhookOf(notification: AlertNotification): object {
  const { event, at, alert } = notification;
  return {
    type: `alert.${event}`,
    timestamp: at.toISOString(),
    // Slack reads these three as markup.
    text: textOf(notification).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
    data: alertJson(event === "opened" ? { ...alert, resolvedAt: null } : alert),
  };
}

export function emailOf(
  notifications: readonly [AlertNotification, ...AlertNotification[]],
): Pick<DirectMail, "subject" | "text"> {
  const [first, ...others] = notifications;
  return {
    subject: `[Dearly] ${headingOf(first)}${others.length > 0 ? `, and ${counted(others.length, "other")}` : ""}`,
    text: `${notifications.map(textOf).join("\n\n")}\n`,
  };
}
