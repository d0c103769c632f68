import { MINUTE, SECOND } from "../../../core/duration.js";
import { findHeldSenders, findJourneyBacklog } from "../../../store/results/alert-evidence.js";
import type { Condition } from "../../../store/results/alerts.js";
import { findPauses } from "../../../store/runtime/provider-states.js";
import { providersOf, providersOn } from "../../runtime/routes.js";
import { queueStats } from "../queue-stats.js";
import type { Check } from "./check.js";
import { counted } from "./wording.js";

/** A pause that the first probes end is not worth waking anyone for. */
const LASTING_MS = 10 * SECOND;
const LONG_LAG_MS = { withWorkers: 5 * MINUTE, withNone: 30 * SECOND };

/** Work that does not move. A provider's reply and a sender's address may name someone, so `doctor` has those. */
export const queueCheck: Check = {
  kinds: ["provider_paused", "sender_held", "backlog"],
  async find(dearly, { now, open }) {
    const { db, project } = dearly;
    const { workers, routes } = await queueStats(dearly);
    const pauses = (await findPauses(db)).filter(({ name }) => providersOf(project).has(name));
    const routesOf = (provider: string): typeof routes =>
      routes.filter(({ route }) => providersOn(project, route).includes(provider));

    const paused = pauses
      .filter(({ pausedForMs }) => pausedForMs >= LASTING_MS)
      .map(({ name, pausedAt }): Condition => {
        const count = routesOf(name).reduce((sum, { waiting }) => sum + waiting, 0);
        const message = `The provider ${name} is paused, with ${deliveries(count)} due. See why: dearly doctor`;
        return { kind: "provider_paused", provider: name, count, message, beganAt: pausedAt };
      });

    const held = (await findHeldSenders(db, LASTING_MS)).map(({ provider, count, heldAt }): Condition => {
      const message = `The provider ${provider} refuses a sender, with ${deliveries(count)} held. See why: dearly doctor`;
      return { kind: "sender_held", provider, count, message, beganAt: heldAt };
    });

    const explained = pauses.flatMap(({ name }) => routesOf(name));
    const backlogs: { route?: string; waiting: number; lagSeconds: number }[] = [
      ...routes.filter((route) => !explained.includes(route)),
      await findJourneyBacklog(db),
    ];
    const behind = backlogs.flatMap((backlog): Condition[] => {
      const provider = backlog.route ?? null;
      const isOpen = open.some((alert) => alert.kind === "backlog" && alert.provider === provider);
      const longMs = workers === 0 ? LONG_LAG_MS.withNone : LONG_LAG_MS.withWorkers;
      const lagMs = backlog.lagSeconds * SECOND;
      if (lagMs < (isOpen ? longMs / 2 : longMs)) return [];
      const count = backlog.waiting;
      const work = provider === null ? counted(count, "journey") : `${deliveries(count)} for ${provider}`;
      const advice = workers === 0 ? "No worker is running. Start one: dearly worker" : "See: dearly doctor";
      const message = `The queue is behind, with ${work} due. ${advice}`;
      return [{ kind: "backlog", provider, count, message, beganAt: new Date(now.getTime() - lagMs) }];
    });
    return [...paused, ...held, ...behind];
  },
};

const deliveries = (count: number): string => counted(count, "delivery", "deliveries");
