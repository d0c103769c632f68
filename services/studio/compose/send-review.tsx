import { useQueries } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { post } from "../api/client.js";
import type { Repeats } from "../api/planning-types.js";
import type { Preflight, Preview, SendRequest } from "../api/types.js";
import { useAnswer } from "../api/use-answer.js";
import { countOf, formatCount, languageName } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import { ChannelList } from "../messages/channel-list.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Facts } from "../ui/facts.js";
import { Notice } from "../ui/notice.js";
import { describeTest, testOf } from "./ab-test.js";

/** The domains that are kept for examples. */
const PLACEHOLDER = /[@./]example\.(com|net|org)\b/i;

function languagesOf({ variations = [] }: Preflight): string | undefined {
  const counts = new Map<string | null, number>();
  for (const { locale, count } of variations) counts.set(locale, (counts.get(locale) ?? 0) + count);
  if (![...counts.keys()].some(Boolean)) return undefined;
  return [...counts]
    .map(([locale, count]) => `${locale ? languageName(locale) : "Default"}: ${formatCount(count)}`)
    .join(", ");
}

function repeatWarning({ reached, sampled, earlier }: Repeats, recipients: number): string | false {
  if (!earlier) return false;
  const among = sampled < recipients ? `the first ${formatCount(sampled)}` : "these people";
  const send = earlier.name ? `“${earlier.name}”` : `a send of ${formatMoment(earlier.created_at)}`;
  return `${formatCount(reached)} of ${among} had this template in the last day, or wait for it, from ${send}.`;
}

interface Props {
  request: SendRequest;
  report: Preflight;
  name: string | undefined;
  when: string;
}

/** All that someone should see before a send that cannot be taken back. */
export function SendReview({ request, name, report, when }: Props): ReactNode {
  const example = report.variations?.find(({ channel }) => channel === "email")?.example;
  const arms = [String(request.template), ...(request.versus ?? [])];
  const previews = useQueries({
    queries: (example ? arms : []).map((template) => {
      const context = { trigger: { ...request.trigger, ...example?.trigger } };
      const body = { template, channels: ["email"], attributes: example?.attributes, context };
      return { queryKey: ["/preview", "review", body], queryFn: () => post<Preview>("/preview", body), gcTime: 0 };
    }),
  });
  const repeats = useAnswer<Repeats>("/repeats", request);
  const emails = previews.flatMap(({ data }) => data?.messages.email ?? []);
  const senders = [...new Set(emails.map(({ from }) => from))];
  const hasSampleLink = emails
    .flatMap(({ html = "" }) => [...html.matchAll(/href="(https?:[^"]*)/g)])
    .some(([, link = ""]) => PLACEHOLDER.test(link));
  const test = testOf(request);
  const warnings = [
    ...senders.map((from) => PLACEHOLDER.test(from) && `${from} is a placeholder, and mail from it will not arrive.`),
    hasSampleLink && "A link in the email leads to a placeholder, such as example.com.",
    repeats.data && repeatWarning(repeats.data, report.recipients),
    ...(report.oddities ?? []).map(
      ({ kind, count, value }) =>
        kind === "placeholder" && `${countOf(count, "message says", "messages say")} “${value}”.`,
    ),
    report.counts.failed > 0 &&
      `Another ${formatCount(report.counts.failed)} would fail, and will not be sent. You can fix and retry those afterwards.`,
  ].filter((warning) => typeof warning === "string");

  return (
    <div className="stack send-review">
      <Facts
        facts={[
          ["Name", name],
          ["Template", arms.join(" vs ")],
          ["From", example && (senders.join(", ") || "…")],
          ...previews.map(({ data }, place) => {
            const subject = data?.messages.email?.subject ?? (place === 0 ? example?.summary : "…");
            return [test ? `Subject ${String.fromCharCode(65 + place)}` : "Subject", subject] as const;
          }),
          ["Channels", <ChannelList named channels={request.channels ?? []} />],
          ["To", [countOf(report.recipients, "person", "people"), repeats.data?.audience].filter(Boolean).join(" · ")],
          ["Languages", languagesOf(report)],
          ["Test", test && describeTest(test)],
          ["When", when],
        ]}
      />
      <ErrorNotice lead="Repeats could not be checked." error={repeats.error} />
      {warnings.length > 0 && (
        <Notice tone="warn">
          <ul className="stack tight">
            {warnings.map((warning) => (
              <li key={warning}>{warning}</li>
            ))}
          </ul>
        </Notice>
      )}
    </div>
  );
}
