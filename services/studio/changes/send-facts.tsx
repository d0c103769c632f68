import { Fragment, type ReactNode } from "react";
import { Link } from "wouter";
import { path, withParams } from "../api/client.js";
import type { Send } from "../api/types.js";
import { describeSchedule, scheduleOf } from "../compose/schedule.js";
import { formatMinute } from "../format/time.js";

type Fact = readonly [name: string, value: ReactNode];

/** "spring", or for a test "spring vs spring-short". */
export function templatesOf({ template, versus = [] }: Pick<Send, "template" | "versus">): string {
  return [template, ...versus].join(" vs ");
}

export function audienceOf({ where, audience }: Pick<Send, "where" | "audience">): string {
  if (where === null) return audience;
  return where === "all" ? "All stored people" : where;
}

/** Each version that its deliveries use, as a link to that very version. */
export function TemplateVersions({ send }: { send: Send }): ReactNode {
  const { template, version, later_versions } = send;
  return [version, ...later_versions].map((number, index) => (
    <Fragment key={number}>
      {index > 0 && ", then "}
      <Link className="link" to={withParams(path`/templates/${template}`, { version: number })}>
        {index === 0 && `${template}, `}version {number}
      </Link>
    </Fragment>
  ));
}

/** The time as it was chosen, and when that falls for the first and the last who wait. */
export function timeFacts({ at, scheduled_at, next_due_at: next, last_due_at: last, state }: Send): Fact[] {
  const chosen = at ?? scheduled_at;
  const isSpread = last !== null && last !== next;
  const isTimeOfDay = chosen !== null && !/^\d{4}-/.test(chosen);
  return [
    [
      "Scheduled",
      chosen &&
        (isTimeOfDay
          ? `${chosen}, in each person's time zone`
          : describeSchedule(
              scheduleOf(/^\d{4}-[\d-]+[T ][\d:.]+ ?(local)?$/i.test(chosen) ? chosen : (scheduled_at ?? chosen)),
            )),
    ],
    [state === "scheduled" && isSpread ? "First message" : "Next due", next && formatMinute(next)],
    ["Last message", chosen && isSpread && formatMinute(last)],
  ];
}
