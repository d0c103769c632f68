import * as reports from "../../store/campaigns/reports.js";
import * as upkeep from "../../store/campaigns/upkeep.js";
import { onDatabase } from "../runtime/on-database.js";

export { JOURNEY_STATES, type JourneyState } from "../../store/campaigns/journeys.js";
export type { JourneyReport } from "../../store/campaigns/reports.js";
export type { CampaignSource } from "../../store/campaigns/versions.js";

export const findJourneyReports = onDatabase(reports.findJourneyReports);
export const requeueFailed = onDatabase(upkeep.requeueFailed);
