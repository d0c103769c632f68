import { type Command, InvalidArgumentError, Option } from "commander";
import type { SendRequest } from "../../shared/pipeline/sends/types.js";
import { toMilliseconds, toTemplateName } from "./options.js";

/** The flags that make a send a comparison of templates. */
export interface TestFlags {
  versus?: string[];
  test?: number;
  pickAfter?: number;
  by?: "clicks" | "opens";
}

export function addTestOptions(command: Command): Command {
  const addName = (written: string, earlier: string[] = []): string[] => [...earlier, toTemplateName(written)];
  return command
    .option("--versus <template>", "Compare with this template: each person gets one. Repeat it for more", addName)
    .option("--test <share>", "Compare on this share, such as 20%. The rest wait, and get the winner", toPercent)
    .option("--pick-after <duration>", "How long the rest wait. Default: 4h", toMilliseconds)
    .addOption(new Option("--by <measure>", "What decides the winner. Default: clicks").choices(["clicks", "opens"]));
}

export function testOf({ versus, test, pickAfter, by }: TestFlags): Pick<SendRequest, "versus" | "test"> {
  return { versus, test: { percent: test, pickAfterMs: pickAfter, by } };
}

function toPercent(written: string): number {
  if (!/^\d+(\.\d+)?%$/.test(written)) throw new InvalidArgumentError("Write a share with its sign, such as 20%.");
  return Number.parseFloat(written);
}
