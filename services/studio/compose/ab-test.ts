import type { SendDraft } from "../api/planning-types.js";
import type { SendRequest } from "../api/types.js";
import { countOf } from "../format/text.js";

/** A test as the form holds it. */
export interface AbTest {
  /** The templates to compare the send's own with. */
  versus: string[];
  /** Absent where the whole audience is split. */
  percent?: number;
  pickAfter: string;
  by: "clicks" | "opens";
}

export const NEW_TEST: AbTest = { versus: [], percent: 20, pickAfter: "4h", by: "clicks" };

export function testOf({ versus, test }: Pick<SendDraft, "versus" | "test">): AbTest | undefined {
  if (!versus?.length) return undefined;
  return {
    versus,
    percent: test?.percent,
    pickAfter: test?.pick_after ?? NEW_TEST.pickAfter,
    by: test?.by ?? "clicks",
  };
}

export function fieldsOf({ versus, percent, pickAfter, by }: AbTest): Pick<SendRequest, "versus" | "test"> {
  return { versus, test: percent === undefined ? { by } : { percent, pick_after: pickAfter, by } };
}

/** "4h" is "4 hours", and "48h" is "2 days". Any other spelling stays. */
export function describeWait(written: string): string {
  const hours = Number(/^(\d+)h$/.exec(written)?.[1]);
  if (!hours) return written;
  return hours % 24 === 0 ? countOf(hours / 24, "day") : countOf(hours, "hour");
}

export function describeTest({ percent, pickAfter, by }: AbTest): string {
  if (percent === undefined) return `Everyone is split evenly, and the templates are compared by ${by}.`;
  return (
    `${percent}% are split evenly. After ${describeWait(pickAfter)}, the other ${Number((100 - percent).toFixed(2))}% ` +
    `get the winner by ${by}, or the first template if there is no clear one.`
  );
}
