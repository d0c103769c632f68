import { type Command, Option } from "commander";
import { campaignNameOf } from "../../../shared/pipeline/campaigns/manage.js";
import { JOURNEY_STATES, type JourneyState } from "../../../shared/pipeline/campaigns/records.js";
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
import { moment, shortened } from "../terminal/format.js";
import { dim } from "../terminal/text.js";
import { pathText } from "../views/campaign-steps.js";
import { statusText } from "../views/counts.js";

interface Flags extends ListFlags {
  state?: JourneyState;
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
    .addOption(jsonOption())
    .addHelpText("after", examples("journeys welcome-series --state failed"))
    .action((name: string, flags: Flags) => withDearly((dearly) => list(dearly, name, flags)));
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
