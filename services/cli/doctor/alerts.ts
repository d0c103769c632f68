import { isSecureUrl } from "../../../shared/channels/loopback.js";
import type { Project } from "../../../shared/config/project.js";
import { type AlertKind, checkAlerts, listAlerts } from "../../../shared/pipeline/results/alerts/alerts.js";
import { mailersOf } from "../../../shared/pipeline/runtime/direct-mail.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { moment } from "../terminal/format.js";
import { failure, type Finding, ok, warning } from "./finding.js";

/** Other checks tell of these already, in more detail. */
const TOLD_ELSEWHERE: AlertKind[] = ["provider_paused", "sender_held", "disk"];

export async function findAlerts(dearly: Dearly): Promise<Finding[]> {
  try {
    await checkAlerts(dearly);
    const { items } = await listAlerts(dearly, { state: "open" });
    const open = items
      .filter(({ kind }) => !TOLD_ELSEWHERE.includes(kind))
      .map(({ kind, beganAt, message }) => ({
        check: `alert ${kind}`,
        ...warning(`Since ${moment(beganAt)}: ${message}`),
      }));
    const none = items.length === 0 ? [{ check: "alerts", ...ok("None is open") }] : [];
    return [...open, ...none, ...checkRecipients(dearly.project)];
  } catch (error) {
    return [failure("alerts", error)];
  }
}

function checkRecipients(project: Project): Finding[] {
  const { email = [], webhook } = project.alerts ?? {};
  const faults = [
    email.length > 0 && mailersOf(project).length === 0 && "No provider sends email. Set SMTP_URL.",
    webhook &&
      !project.allowPrivateUrls &&
      !isSecureUrl(webhook.url) &&
      "The webhook's URL is not https. Change it, or set allow_private_urls: true.",
  ];
  return faults.flatMap((detail) => (detail ? { check: "alert recipients", status: "failed", detail } : []));
}
