import type { Repeats } from "../../../shared/pipeline/sends/repeats.js";
import { counted, number } from "../terminal/format.js";
import { bold, indented, MARKS, type Text } from "../terminal/text.js";
import { type Step, stepLines } from "./steps.js";

/** Someone who has fixed their file may well send it again, and so write twice to all who were fine. */
export function repeatLines({ sampled, isWholeAudience, reached, earlier }: Repeats): Text[] {
  const { id, template, counts } = earlier;
  const who = `${number(reached)} of ${isWholeAudience ? "its" : "its first"} ${counted(sampled, "recipient")}`;
  const steps: Step[] = [];
  if (counts.failed > 0) steps.push(["To reach only those who failed", `retry ${id} --to FILE`]);
  if (counts.queued > 0) steps.push(["To stop the earlier send", `cancel ${id}`]);
  return [
    [MARKS.warning, " ", bold(`This is a new send, and ${who} would get ${template} twice.`)],
    counts.queued > 0 ? `  They are in send ${id}, which is not done.` : `  They got it within a day, in send ${id}.`,
    ...indented(stepLines(steps)),
  ];
}
