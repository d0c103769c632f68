import { Counter, Gauge, type Registry } from "prom-client";
import { listAlerts } from "../../shared/pipeline/results/alerts/alerts.js";
import { ALERT_KINDS } from "../../shared/pipeline/results/alerts/kinds.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { outcomeTotals } from "../../shared/pipeline/upkeep/outcomes.js";

/** Adds the metrics of outcomes and alerts to a registry. The function that it gives reads them from the ledger. */
export function outcomeMetrics(registry: Registry): (dearly: Dearly) => Promise<void> {
  const counter = (name: string, help: string, ...more: string[]): Counter =>
    new Counter({ name: `dearly_${name}`, help, labelNames: ["campaign", "template", ...more], registers: [registry] });
  const outcomes = counter("delivery_outcomes_total", "Deliveries that reached a final status", "status", "reason");
  const bounces = counter("bounces_total", "Messages that bounced, or were refused as a dead address");
  const complaints = counter("complaints_total", "Messages that were reported as spam");
  const alerts = new Gauge({
    name: "dearly_alerts",
    help: "Alerts that are open",
    labelNames: ["kind"],
    registers: [registry],
  });

  return async (dearly) => {
    const totals = await outcomeTotals(dearly);
    const open = (await listAlerts(dearly, { state: "open", limit: 1000 })).items;
    for (const metric of [outcomes, bounces, complaints]) metric.reset();
    for (const { campaign, template, type, reason, amount } of totals) {
      const reported = type === "bounced" ? bounces : type === "complained" ? complaints : undefined;
      reported?.inc({ campaign, template }, amount);
      // An address that is refused during the hand-off is both a bounce and a failure.
      if (!reported || reason) outcomes.inc({ campaign, template, status: reported ? "failed" : type, reason }, amount);
    }
    for (const kind of ALERT_KINDS) alerts.set({ kind }, open.filter((alert) => alert.kind === kind).length);
  };
}
