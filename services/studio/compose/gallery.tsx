import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { GalleryExample, Preflight, Preview, SendRequest, Variation } from "../api/types.js";
import { useAnswer } from "../api/use-answer.js";
import { countOf, formatCount, languageName } from "../format/text.js";
import { CHANNELS } from "../messages/channels.js";
import { MessageView } from "../messages/message-view.js";
import { Dialog } from "../ui/dialog.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Skeleton } from "../ui/skeleton.js";
import { Warnings } from "../ui/warnings.js";

interface Entry {
  title: string;
  detail: string;
  example: GalleryExample;
}

function entryOf({ channel, count, locale, branches, fallbacks, example }: Variation): Entry {
  const traits = [
    locale && `In ${languageName(locale)}`,
    ...branches.map(({ text }) => text),
    ...fallbacks.map((path) => `no ${path}`),
  ];
  return {
    title: `${CHANNELS[channel].label} for ${countOf(count, "person", "people")}`,
    detail: [traits.filter(Boolean).join(", "), example.summary].filter(Boolean).join(" · "),
    example,
  };
}

/** The different messages that a send is, and what a proofreader would stop at. Each opens one real person's message. */
export function Gallery({ report, request }: { report: Preflight; request: SendRequest }): ReactNode {
  const { variations = [], unlisted = 0, unreached = [], oddities = [] } = report;
  const [opened, setOpened] = useState<Entry>();
  if (variations.length === 0) return null;

  const odd = oddities.map(({ message, count, value, example }) => ({
    title: message,
    detail: `“${value}”, in ${countOf(count, "message")}`,
    example,
  }));
  const different = `${unlisted > 0 ? "over " : ""}${formatCount(variations.length)} different messages`;
  return (
    <div className="divided">
      <Entries
        title={`This send is ${variations.length === 1 ? "one message" : different}`}
        entries={variations.map(entryOf)}
        onOpen={setOpened}
      />
      <Entries
        title={`${countOf(odd.length, "thing is", "things are")} worth a second look`}
        entries={odd}
        onOpen={setOpened}
      />
      {unreached.length > 0 && (
        <details className="padded">
          <summary>No one reaches {countOf(unreached.length, "branch", "branches")}</summary>
          <ul className="stack tight">
            {unreached.map(({ file, line, text }, index) => (
              <li key={index} className="lines">
                <code className="truncate">{text}</code>
                <span className="muted small truncate">
                  {file}:{line}
                </span>
              </li>
            ))}
          </ul>
        </details>
      )}
      {opened && <ExampleDialog entry={opened} request={request} onClose={() => setOpened(undefined)} />}
    </div>
  );
}

function Entries(props: { title: string; entries: Entry[]; onOpen: (entry: Entry) => void }): ReactNode {
  const { title, entries, onOpen } = props;
  if (entries.length === 0) return null;
  return (
    <details>
      <summary className="padded">{title}</summary>
      <ul className="divided" aria-label={title}>
        {entries.map((entry, index) => (
          <li key={index}>
            <button type="button" className="list-button" onClick={() => onOpen(entry)}>
              <span className="lines">
                <strong>{entry.title}</strong>
                <span className="muted small truncate">{entry.detail}</span>
              </span>
              <ChevronRight className="muted" />
            </button>
          </li>
        ))}
      </ul>
    </details>
  );
}

function ExampleDialog({
  entry,
  request,
  onClose,
}: {
  entry: Entry;
  request: SendRequest;
  onClose: () => void;
}): ReactNode {
  const { channel, to, attributes, trigger } = entry.example;
  const { data, error } = useAnswer<Preview>("/preview", {
    template: request.template,
    channels: [channel],
    attributes,
    context: { trigger: { ...request.trigger, ...trigger } },
  });
  return (
    <Dialog wide title={entry.title} onClose={onClose}>
      <p className="muted">
        As {to} gets it. {entry.detail}
      </p>
      <ErrorNotice error={error} />
      <Warnings warnings={data?.problems.map(({ message }) => message) ?? []} />
      <div className="card framed-preview" role="group" aria-label="Preview" tabIndex={0}>
        {data ? <MessageView messages={data.messages} channel={channel} /> : !error && <Skeleton />}
      </div>
    </Dialog>
  );
}
