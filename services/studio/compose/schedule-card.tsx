import type { ReactNode } from "react";
import { Card } from "../ui/card.js";
import { Checkbox } from "../ui/checkbox.js";
import { Segmented } from "../ui/segmented.js";
import { TextField } from "../ui/text-field.js";
import { BROWSER_ZONE, faultOf, type Schedule } from "./schedule.js";

const TIMES = [
  { value: "now", label: "Now" },
  { value: "later", label: "Later" },
];

export function ScheduleCard({
  schedule,
  onChange,
}: {
  schedule: Schedule;
  onChange: (schedule: Schedule) => void;
}): ReactNode {
  const times = (
    <Segmented
      label="When"
      choices={TIMES}
      value={schedule.later ? "later" : "now"}
      onChange={(when) => onChange({ ...schedule, later: when === "later" })}
    />
  );
  return (
    <Card title="When" actions={times}>
      {schedule.later ? (
        <>
          <TextField
            label="Date and time"
            type="datetime-local"
            hint={
              faultOf(schedule) ??
              (schedule.local ? "People with no time zone get the project's." : `In ${BROWSER_ZONE}.`)
            }
            value={schedule.time}
            onChange={(time) => onChange({ ...schedule, time })}
          />
          <Checkbox checked={schedule.local} onChange={(local) => onChange({ ...schedule, local })}>
            At this time in each person's own time zone
          </Checkbox>
        </>
      ) : (
        <p className="muted">It starts as soon as you confirm.</p>
      )}
    </Card>
  );
}
