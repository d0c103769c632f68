// Usage: npm run bench:preflight -- [--recipients N] [--receipt DIR]
import { parseArgs } from "node:util";
import { baselineRenderer } from "./support/baseline-render.js";
import { expectCount, whole } from "./support/figures.js";
import { BenchProject } from "./support/project.js";
import { customerAt, DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";

const WARM_UP = 300;
const BASELINE_RECIPIENTS = 2000;

const { values } = parseArgs({
  options: {
    recipients: { type: "string", default: "1000000" },
    receipt: { type: "string", default: DEFAULT_RECEIPT },
  },
});
const recipients = Number(values.recipients);
const receipt = readReceipt(values.receipt);

const render = await baselineRenderer("usual", receipt);
async function baselineRate(count: number): Promise<number> {
  const startedAt = performance.now();
  for (let place = 0; place < count; place++) await render({ customer: customerAt(place), trigger: receipt.trigger });
  return count / ((performance.now() - startedAt) / 1000);
}
await baselineRate(WARM_UP);
const baseline = await baselineRate(BASELINE_RECIPIENTS);

const project = new BenchProject(receipt, recipients);
try {
  await project.prepare();
  const { seconds, peakMegabytes, counts } = await project.run("preflight");
  expectCount("deliveries ready", counts.ready, recipients);
  const rate = recipients / seconds;
  console.log(`Rendering ${values.receipt}`);
  console.log(`LiquidJS, then MJML: ${whole(baseline)} a second`);
  console.log(
    `dearly preflight of ${whole(recipients)} rows: ${whole(rate)} a second, ${(rate / baseline).toFixed(0)}x`,
  );
  console.log(`Peak memory: ${whole(peakMegabytes)} MB`);
} finally {
  project.remove();
}
