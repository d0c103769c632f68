import { type Command, Option } from "commander";
import { parseFilter } from "../../shared/audience/filter.js";
import { DearlyError } from "../../shared/core/errors.js";
import { readJsonObject } from "../../shared/core/json-file.js";
import type { Channel } from "../../shared/core/vocabulary.js";
import type { AudienceRef } from "../../shared/pipeline/people/audience.js";
import { preflight, type PreflightOptions } from "../../shared/pipeline/rehearsal/preflight.js";
import type { PreflightReport } from "../../shared/pipeline/rehearsal/preflight-tally.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import type { SendRequest } from "../../shared/pipeline/sends/types.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "./audience.js";
import { requestLike } from "./like.js";
import { type ManyRequestsFlag, manyRequestsOption } from "./many-requests.js";
import { channelOption, toMilliseconds, toTemplateName } from "./options.js";
import { currentProject } from "./project.js";
import { withDearly } from "./session.js";
import { Progress } from "./terminal/progress.js";
import { addTestOptions, type TestFlags, testOf } from "./test-options.js";

/** What `send` and `preflight` share, so that one can stand in for the other. */
export interface RequestFlags extends ReadingFlags, ManyRequestsFlag, TestFlags {
  to?: string;
  where?: string;
  data?: string;
  channel?: Channel[];
  at?: string;
  expiresAfter?: number;
  like?: string;
  name?: string;
}

export function addRequestOptions(command: Command): Command {
  command
    .argument("<template>", "The name of a folder in templates/, or of a stored template", toTemplateName)
    .option("--to <file>", 'The audience: CSV, TSV, xlsx, JSON or JSON Lines, or "-" for standard input')
    .addOption(new Option("--where <filter>", 'Stored people that match, or "all"').conflicts("to"))
    .option("--data <file>", "JSON that the template reads as trigger")
    .option("--like <send>", "Take the filter, data and channels of a send or a draft, unless a flag gives them")
    .addOption(channelOption())
    .option("--at <time>", "An instant (2027-03-01T09:00Z), or a time in each person's zone (09:00)")
    .option("--expires-after <duration>", "Skip what is still unsent this long after it is due", toMilliseconds)
    .addOption(manyRequestsOption());
  return addReadingOptions(addTestOptions(command));
}

/** Reads the files that the flags name, and only then opens the database. */
export async function withRequest(
  template: string,
  flags: RequestFlags,
  work: (dearly: Dearly, request: SendRequest) => Promise<void>,
): Promise<void> {
  const project = await currentProject();
  const trigger = flags.data === undefined ? undefined : await readJsonObject(flags.data);
  const rest = {
    name: flags.name,
    trigger,
    channels: flags.channel,
    at: flags.at,
    expiresAfterMs: flags.expiresAfter,
    ...testOf(flags),
  };
  const { like } = flags;
  const runLike = (id: string, audience?: AudienceRef): Promise<void> =>
    withDearly(async (dearly) => work(dearly, await requestLike(dearly, id, { template, audience, ...rest })), {
      project,
    });
  const run = (audience: AudienceRef): Promise<void> =>
    like === undefined
      ? withDearly((dearly) => work(dearly, { template, audience, ...rest }), { project })
      : runLike(like, audience);

  if (flags.to !== undefined) return withAudience(project, flags.to, flags, run);
  if (flags.where !== undefined) return run({ filter: parseFilter(flags.where) });
  if (like !== undefined) return runLike(like);
  throw new DearlyError("invalid_input", "Name the audience: --to FILE, or --where FILTER for stored people.");
}

export function runPreflight(
  dearly: Dearly,
  request: SendRequest,
  options: Pick<PreflightOptions, "onFailure" | "gallery" | "allowManyRequests">,
): Promise<PreflightReport> {
  const progress = new Progress("Checking");
  return preflight(dearly, request, { ...options, onProgress: (recipients) => progress.update(recipients) });
}
