import type { Alert } from "../../../store/results/alerts.js";
import type { Rate } from "./rates.js";

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

export const percent = (share: number): string => `${Number((share * 100).toPrecision(2))}%`;

export function shareOf({ hits, attempts }: Pick<Rate, "hits" | "attempts">): string {
  return percent(hits / Math.max(hits, attempts, 1));
}

/** Such as "receipt in the campaign orders". */
export function subjectOf({ campaign, template }: Pick<Alert, "campaign" | "template">): string {
  return campaign === null ? `${template}` : `${template} in the campaign ${campaign}`;
}

/** Such as "event.total is missing (templates/receipt/email.html:3)". A problem's own message may quote data. */
export function causeOf({ reason, path, file, line }: Pick<Alert, "reason" | "path" | "file" | "line">): string {
  const cause = path === null ? reason : reason === "missing_data" ? `${path} is missing` : `${reason} at ${path}`;
  return file === null ? `${cause}` : `${cause} (${file}${line === null ? "" : `:${line}`})`;
}
