// Usage: npm run bench:rehearsal -- [--recipients N] [--receipt DIR]
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { expectCount, whole } from "./support/figures.js";
import { BenchProject, type Run } from "./support/project.js";
import { DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";

const { values } = parseArgs({
  options: {
    recipients: { type: "string", default: "1000000" },
    receipt: { type: "string", default: DEFAULT_RECEIPT },
  },
});
const recipients = Number(values.recipients);
const receipt = readReceipt(values.receipt);

/** Both change every message. Where the length stays the same, the two must be read through to tell them apart. */
const EDITS = {
  "a new line": (mjml: string) =>
    mjml.replace(/<\/mj-text\s*>(?![^]*<\/mj-text)/, " Goodbye, {{ customer.last_name }}.$&"),
  "one letter": (mjml: string) =>
    mjml.replace(/[a-y](?=[^<>{}]*<\/mj-(?:text|button)\s*>(?![^]*<\/mj-(?:text|button)))/, "z"),
};

const project = new BenchProject(receipt, recipients);
try {
  await project.prepare();
  const plain = await project.run("preflight", "--no-gallery");
  expectCount("deliveries ready", plain.counts.ready, recipients);
  const show = (name: string, { seconds, peakMegabytes }: Run): void =>
    console.log(
      `${name}: ${seconds.toFixed(1)} s, ${(seconds / plain.seconds).toFixed(2)}x, ${whole(peakMegabytes)} MB`,
    );
  console.log(`${whole(recipients)} rows, rendering ${values.receipt}`);
  show("preflight --no-gallery", plain);

  const gallery = await project.run("preflight", "--gallery", "proofs");
  expectCount("deliveries ready", gallery.counts.ready, recipients);
  show("preflight --gallery", gallery);

  await project.command(["push", "receipt"]);
  const file = join(project.dir, "templates/receipt/email.mjml");
  const original = readFileSync(file, "utf8");
  for (const [name, edit] of Object.entries(EDITS)) {
    writeFileSync(file, edit(original));
    const diff = await project.run("diff");
    expectCount("deliveries changed", diff.counts.changed, recipients);
    show(`diff of ${name}`, diff);
  }
} finally {
  project.remove();
}
