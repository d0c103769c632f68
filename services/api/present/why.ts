import type { Why as Reason } from "../../../shared/pipeline/campaigns/why.js";
import type { Why } from "../schemas/segments.js";
import { presentDelivery } from "./sends.js";

export const presentWhy = (reason: Reason): Why => ({ ...reason, deliveries: reason.deliveries.map(presentDelivery) });
