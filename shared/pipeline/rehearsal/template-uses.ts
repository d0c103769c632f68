import { findWaitingSends } from "../../store/sends/changes.js";
import { catalogOf } from "../campaigns/catalog.js";
import type { Dearly } from "../runtime/open.js";
import { getSend } from "../sends/sends.js";
import type { Send } from "../sends/types.js";

export interface TemplateUse {
  template: string;
  /** The active campaigns that send it, which take an edit as soon as it is saved. */
  campaigns: string[];
  /** Scheduled and paused sends, which keep their version until they are updated. */
  sends: Send[];
}

const MOST_SENDS = 50;

/** The templates whose next edit bears on messages that are yet to go out. */
export async function listTemplateUses(dearly: Dearly): Promise<TemplateUse[]> {
  const uses = new Map<string, TemplateUse>();
  const useOf = (template: string): TemplateUse => {
    const use = uses.get(template) ?? { template, campaigns: [], sends: [] };
    uses.set(template, use);
    return use;
  };
  for (const { name, campaign } of await catalogOf(dearly).current(dearly.db)) {
    const sent = campaign?.active
      ? campaign.steps.flatMap(({ action }) => (action.type === "send" ? action.template : []))
      : [];
    for (const template of new Set(sent)) useOf(template).campaigns.push(name);
  }
  for (const id of await findWaitingSends(dearly.db, MOST_SENDS)) {
    const send = await getSend(dearly, id);
    if (send.version > 0) useOf(send.template).sends.push(send);
  }
  return [...uses.values()];
}
