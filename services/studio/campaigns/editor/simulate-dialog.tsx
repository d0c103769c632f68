import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { Simulation } from "../../../api/schemas/simulation.js";
import { post } from "../../api/client.js";
import { countOf, humanize } from "../../format/text.js";
import { ProblemText } from "../../messages/problem-text.js";
import { Badge } from "../../ui/badge.js";
import { Button } from "../../ui/button.js";
import { CommittedInput } from "../../ui/committed-input.js";
import { Dialog } from "../../ui/dialog.js";
import { ErrorNotice } from "../../ui/error-notice.js";
import { Notice } from "../../ui/notice.js";
import { Select } from "../../ui/select.js";
import { Skeleton } from "../../ui/skeleton.js";
import { Stats } from "../../ui/stats.js";
import { type Column, Table } from "../../ui/table.js";

const SHOWN = 8;
const ONE_PERSON = "one";
const PERIODS = [7, 30, 365].map((days) => ({ value: `${days}d`, label: `The last ${days} days` }));
const TONES = { ready: "good", failed: "bad", skipped: "neutral" } as const;
const when = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });

const COLUMNS: Column<Simulation["messages"][number] & { place: number }>[] = [
  { heading: "When", width: 150, wideOnly: true, cell: ({ at }) => when.format(new Date(at)) },
  { heading: "To", wideOnly: true, cell: ({ to }) => to },
  {
    heading: "Message",
    cell: ({ template, channel, subject, reason, at, to }) => (
      <>
        {subject ?? `${template} by ${channel}${reason ? `: ${humanize(reason)}` : ""}`}
        <span className="subline narrow-only">
          {when.format(new Date(at))} · {to}
        </span>
      </>
    ),
  },
  {
    heading: "Outcome",
    width: 104,
    wideOnly: true,
    cell: ({ status }) => <Badge tone={TONES[status]}>{humanize(status)}</Badge>,
  },
];

function Outcome({
  simulation: { journeys, counts, groups, messages, assumptions },
}: {
  simulation: Simulation;
}): ReactNode {
  const rows = messages.slice(0, SHOWN).map((message, place) => ({ ...message, place }));
  return (
    <>
      <Stats
        stats={[
          { label: "Journeys", count: journeys },
          { label: "Would send", count: counts.ready, tone: "good" },
          { label: "Would fail", count: counts.failed, tone: "bad" },
          { label: "Skipped", count: counts.skipped, tone: "neutral" },
        ]}
      />
      {journeys === 0 && <Notice>No one would have started it in that time.</Notice>}
      {groups.map(({ count, code, problem }, index) => (
        <Notice key={index} tone="bad">
          {countOf(count, "failure")}: {problem ? <ProblemText problem={problem} /> : humanize(code)}
        </Notice>
      ))}
      {rows.length > 0 && (
        <Table label="The first messages" columns={COLUMNS} rows={rows} keyOf={({ place }) => place} />
      )}
      <p className="muted small">Assumed: {assumptions.join(" ")}</p>
    </>
  );
}

interface Props {
  name: string;
  source: string;
  /** The event that triggers it, if one does. */
  event: string;
  /** The button that takes it live, for a campaign that is not. */
  goLive?: ReactNode;
  onClose: () => void;
}

export function SimulateDialog({ name, source, event, goLive, onClose }: Props): ReactNode {
  const [over, setOver] = useState("30d");
  const [email, setEmail] = useState("");
  const isOne = over === ONE_PERSON;
  const query = useQuery({
    queryKey: ["simulation", name, source, over, email],
    enabled: !isOne || email !== "",
    gcTime: 0,
    staleTime: Infinity,
    queryFn({ signal }) {
      const input = isOne
        ? { events: [{ person: { email }, name: event, timestamp: new Date().toISOString() }] }
        : { since: over };
      return post<Simulation>("/simulate", { campaign: { name, source }, ...input }, signal);
    },
  });
  const choices = event ? [...PERIODS, { value: ONE_PERSON, label: `One person, starting now` }] : PERIODS;

  return (
    <Dialog wide title="Simulate" onClose={onClose}>
      <div className="stack">
        <p className="muted">See who would get what, and when. Nothing is sent.</p>
        <Select labelled label="Run it over" choices={choices} value={over} onChange={setOver} />
        {isOne && (
          <CommittedInput label="Their email" placeholder="Their email, then Enter" value={email} onCommit={setEmail} />
        )}
        <ErrorNotice error={query.error} />
        {query.isLoading && <Skeleton />}
        {query.data && <Outcome simulation={query.data} />}
        <div className="dialog-actions">
          <Button onClick={onClose}>Go back</Button>
          {goLive}
        </div>
      </div>
    </Dialog>
  );
}
