import { type Command, Option } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { campaignNameOf } from "../../../shared/pipeline/campaigns/manage.js";
import { JOURNEY_STATES, type JourneyState, requeueFailed } from "../../../shared/pipeline/campaigns/records.js";
import { type JourneyWithPath, listJourneys } from "../../../shared/pipeline/campaigns/step-reports.js";
import { findPeople } from "../../../shared/pipeline/people/records.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import {
  pageFrom,
  pageLimit,
  type PageRequest,
  readCursor,
  type Page,
} from "../../../shared/pipeline/runtime/paging.js";
import { presentJourney } from "../../api/index.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, jsonOption, limitOption, toCampaignName } from "../options.js";
import { withDearly } from "../session.js";
import { counted, moment, shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { dim } from "../terminal/text.js";
import { pathText } from "../views/campaign-steps.js";
import { statusText } from "../views/counts.js";

interface Flags extends ListFlags {
  state?: JourneyState;
  retry?: true;
  uncertain?: true;
}

interface Listed {
  journey: JourneyWithPath;
  who: string;
}

export function define(command: Command): void {
  command
    .description("List a campaign's journeys, each with its person, its step, and when it goes on or why it failed.")
    .argument("<campaign>", "The campaign's name", toCampaignName)
    .addOption(new Option("--state <state>", "Only those in this state").choices(JOURNEY_STATES))
    .addOption(limitOption("journeys"))
    .addOption(
      new Option("--retry", "Run the failed ones again, from the step that failed").conflicts(["state", "limit"]),
    )
    .option("--uncertain", "With --retry, also repeat webhook calls that may have arrived")
    .addOption(jsonOption())
    .addHelpText("after", examples("journeys welcome-series --state failed", "journeys welcome-series --retry"))
    .action(run);
}

function run(name: string, flags: Flags): Promise<void> {
  if (flags.uncertain && !flags.retry) throw new DearlyError("invalid_input", "--uncertain needs --retry.");
  return withDearly((dearly) => (flags.retry ? retry : list)(dearly, name, flags));
}

async function retry(dearly: Dearly, name: string, { uncertain, json }: Flags): Promise<void> {
  const journeys = await requeueFailed(dearly, await campaignNameOf(dearly, name), { uncertain: uncertain ?? false });
  if (json) await printJson({ journeys });
  else if (journeys > 0) stdout.line(`Queued ${counted(journeys, "journey")} for a worker to try again.`);
  else
    stdout.line("Nothing to retry.", !uncertain && " To repeat webhook calls that may have arrived, add --uncertain.");
}

async function list(dearly: Dearly, name: string, flags: Flags): Promise<void> {
  const query = { campaign: await campaignNameOf(dearly, name), state: flags.state };
  return printList(flags, {
    fetch: (page) => pageOf(dearly, query, page),
    heading: ["Id", "Began", "Person", "State", "Step", "Detail", "Path"],
    row: ({ journey: { id, createdAt, state, step, dueAt, problems, path }, who }) => [
      String(id),
      dim(moment(createdAt)),
      shortened(who, 40),
      statusText(state),
      String(step),
      [dueAt && `due at ${moment(dueAt)} `, dim(shortened(problems.map(({ message }) => message).join("; "), 100))],
      dim(shortened(pathText(path), 100)),
    ],
    json: ({ journey }) => presentJourney(journey),
    whenEmpty: "There are no such journeys.",
  });
}

async function pageOf(
  dearly: Dearly,
  query: { campaign: string; state?: JourneyState },
  page: PageRequest,
): Promise<Page<Listed>> {
  const limit = pageLimit(page);
  const journeys = await listJourneys(dearly, { ...query, before: readCursor(page), limit: limit + 1 });
  const people = await findPeople(dearly, { ids: journeys.flatMap(({ personId }) => personId ?? []) });
  const names = new Map<unknown, string | null>(people.map(({ id, email, externalId }) => [id, email ?? externalId]));
  const listed = (journey: JourneyWithPath): Listed => ({ journey, who: names.get(journey.personId) ?? "" });
  return pageFrom(journeys, limit, ({ id }) => id, listed);
}
