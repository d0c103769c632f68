// The reference names each member of the lists that the code defines.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PROVIDER_TYPES } from "../../dist/shared/channels/providers/index.js";
import { MACHINE_REASONS, METRICS, WEBHOOK_EVENTS } from "../../dist/shared/core/results.js";
import { DELIVERY_STATUSES, REASONS } from "../../dist/shared/core/vocabulary.js";
import { JOURNEY_STATES } from "../../dist/shared/pipeline/campaigns/records.js";
import { campaignFileSchema } from "../../dist/shared/pipeline/campaigns/schema.js";
import { stepSchema } from "../../dist/shared/pipeline/campaigns/steps/kinds.js";
import { watchedTriggerKeys } from "../../dist/shared/pipeline/campaigns/watches/trigger.js";
import { ODDITY_KINDS } from "../../dist/shared/pipeline/rehearsal/oddities.js";
import { ALERT_KINDS } from "../../dist/shared/pipeline/results/alerts/kinds.js";
import { CHECKOUT } from "../support/cli.js";

const providerWords = PROVIDER_TYPES.flatMap(({ settings: { shape } }) => [shape.type.value, ...Object.keys(shape)]);

test.each([
  ["status and reason", ["delivery"], [...DELIVERY_STATUSES, ...Object.values(REASONS).flat()]],
  ["provider and its settings", ["channels", "email-services"], providerWords],
  ["kind of alert", ["alerts"], ALERT_KINDS],
  ["event of a status webhook", ["consent"], WEBHOOK_EVENTS],
  ["count and machine's reason", ["results"], [...METRICS, ...MACHINE_REASONS]],
  ["oddity", ["rehearsal"], ODDITY_KINDS],
  ["key of a campaign, and state", ["campaigns"], [...Object.keys(campaignFileSchema.shape), ...JOURNEY_STATES]],
  ["key of a step", ["campaigns", "journeys"], Object.keys(stepSchema.shape)],
  ["key of a watched trigger", ["triggers"], Object.keys(watchedTriggerKeys)],
])("each %s is in %j", (_what, pages, names) => {
  const text = pages.map((page) => readFileSync(`${CHECKOUT}/docs/reference/${page}.md`, "utf8")).join("");
  // In backticks, or as a key in an example.
  const isNamed = (name: string) => new RegExp(`\`${name}\`|\\b${name}: `).test(text);
  expect(names.filter((name) => !isNamed(name))).toEqual([]);
});
