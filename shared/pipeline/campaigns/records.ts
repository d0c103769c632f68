import * as control from "../../store/campaigns/control.js";
import { onDatabase } from "../runtime/on-database.js";

export { JOURNEY_STATES, type JourneyState } from "../../store/campaigns/journeys.js";
export type { CampaignSource } from "../../store/campaigns/versions.js";

export const requeueFailed = onDatabase(control.requeueFailed);
