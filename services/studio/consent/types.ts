import type { PersonDetail } from "../api/types.js";

export type Consent = PersonDetail["consent"];
export type Unsubscribe = Consent["unsubscribes"][number];
export type Suppression = Consent["suppressions"][number];
