import { type ReactNode, useState } from "react";
import { formatValue } from "../../format/text.js";
import { Select } from "../../ui/select.js";
import { parseSchedule, REPEATS, type Schedule, writeSchedule } from "./schedule.js";
import type { FieldProps } from "./step-forms.js";

const CRON = "cron";
const CHOICES = [...REPEATS, { value: CRON, label: "By a cron expression" }];

export function ScheduleField({ field, value, onChange }: FieldProps): ReactNode {
  const cron = formatValue(value);
  const [schedule, setSchedule] = useState(() => parseSchedule(cron) ?? { days: CRON, time: "09:00" });
  function show(next: Schedule): void {
    setSchedule(next);
    if (next.days !== CRON) onChange(writeSchedule(next));
  }
  return (
    <fieldset className="step-fields">
      <legend>{field.label}</legend>
      <div className="row">
        <Select label="Days" choices={CHOICES} value={schedule.days} onChange={(days) => show({ ...schedule, days })} />
        {schedule.days === CRON ? (
          <input
            className="input"
            aria-label="Cron expression"
            required
            value={cron}
            onChange={(event) => onChange(event.target.value)}
          />
        ) : (
          <input
            className="input"
            aria-label="Time"
            type="time"
            required
            value={schedule.time}
            onChange={(event) => show({ ...schedule, time: event.target.value })}
          />
        )}
      </div>
    </fieldset>
  );
}
