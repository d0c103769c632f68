import { Fragment, type ReactNode } from "react";
import type { Diff } from "../api/planning-types.js";
import { countOf, formatCount, humanize } from "../format/text.js";
import { CHANNELS } from "../messages/channels.js";
import { Notice } from "../ui/notice.js";
import "./changes.css";

type Group = Diff["groups"][number];

const MOST_GROUPS = 8;
const VERBS: Record<Group["status"], string> = {
  changed: "would change",
  newly_failing: "would now fail",
  newly_ready: "would now go out",
  newly_skipped: "would now be skipped",
  still_failing: "would still fail",
};

function labelOf({ field, kind }: Group["changes"][number]): string {
  return humanize(kind === "words" ? (field === "html" ? "body" : field) : kind);
}

function GroupView({ group }: { group: Group }): ReactNode {
  const { status, count, channel, problem, changes, examples } = group;
  const heading = (
    <strong>
      {CHANNELS[channel].label}: {formatCount(count)} {VERBS[status]}
    </strong>
  );
  const who = <p className="muted small truncate">{examples.flatMap(({ to }) => to ?? []).join(", ")}</p>;
  if (status !== "changed") {
    return (
      <Notice tone={status === "newly_ready" ? "good" : status === "newly_failing" ? "bad" : "warn"}>
        {heading}
        {problem && status !== "newly_ready" && <p>{problem.message}</p>}
        {who}
      </Notice>
    );
  }
  return (
    <div className="card stack tight padded">
      {heading}
      <dl className="word-changes">
        {changes.map((change, index) => (
          <Fragment key={index}>
            <dt>{labelOf(change)}</dt>
            <dd>
              {change.lead} {change.removed && <del>{change.removed}</del>} {change.added && <ins>{change.added}</ins>}{" "}
              {change.trail}
            </dd>
          </Fragment>
        ))}
      </dl>
      {who}
    </div>
  );
}

/** What an edit does to real deliveries. `whose` says which were compared, such as "newest". */
export function DiffView({ diff, whose }: { diff: Diff; whose: string }): ReactNode {
  const { recipients, counts, groups } = diff;
  if (recipients === 0) return <Notice>There are no deliveries yet to compare with.</Notice>;
  return (
    <>
      <p className="muted">
        Compared for {countOf(recipients, `${whose} delivery`, `${whose} deliveries`)}.{" "}
        {counts.same > 0 && `${countOf(counts.same, "stays", "stay")} the same.`}
      </p>
      {groups.slice(0, MOST_GROUPS).map((group, index) => (
        <GroupView key={index} group={group} />
      ))}
      {groups.length > MOST_GROUPS && (
        <p className="muted">And {countOf(groups.length - MOST_GROUPS, "smaller group")}.</p>
      )}
    </>
  );
}
