// Usage: npm run bench:collections -- [--recipients N] [--rows N] [--rounds N] [--receipt DIR]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { loadProject, openDearly } from "../shared/index.js";
import { onlyRow } from "../shared/store/database.js";
import { startSink } from "./send/sink.js";
import { expectCount, median, whole } from "./support/figures.js";
import { BenchProject } from "./support/project.js";
import { customerAt, DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";

const { values } = parseArgs({
  options: {
    recipients: { type: "string", default: "100000" },
    rows: { type: "string", default: "100000" },
    rounds: { type: "string", default: "3" },
    receipt: { type: "string", default: DEFAULT_RECEIPT },
  },
});
const [recipients, rows] = [Number(values.recipients), Number(values.rows)];
const receipt = readReceipt(values.receipt);
const LOOKUPS = ["a", "b", "c"];
/** A name and a price for each lookup. */
const VALUES_READ = 2 * LOOKUPS.length;

const skuAt = (place: number): string => `SKU-${place % rows}`;
const linesOf = (length: number, line: (place: number) => string): string =>
  Array.from({ length }, (_, place) => `${line(place)}\n`).join("");

/** Both sends have the same audience, and messages of the same shape. One prints the codes, and one looks them up. */
function projectFor(looksUp: boolean, smtpUrl: string): BenchProject {
  const project = new BenchProject(receipt, 0, { url: smtpUrl });
  const write = (path: string, text: string): void => writeFileSync(join(project.dir, path), text);
  // Large primes scatter each person's three rows over the whole collection.
  const personAt = (place: number): string =>
    [
      ...Object.values(customerAt(place)),
      ...[7919, 104_729, 1_299_709].map((prime) => skuAt((place + 1) * prime)),
    ].join();
  write("people.csv", `email,first_name,last_name,${LOOKUPS.join()}\n${linesOf(recipients, personAt)}`);

  const lines = LOOKUPS.map((column) =>
    looksUp
      ? `{% assign p = collections.products | find: "sku", customer.${column} %}{{ p.name }} for {{ p.price }}<br>`
      : `The product {{ customer.${column} }} for 19.99<br>`,
  );
  const section = `<mj-section><mj-column><mj-text>${lines.join("")}</mj-text></mj-column></mj-section>`;
  write("templates/receipt/email.mjml", receipt.mjml.replace("</mj-body>", `${section}</mj-body>`));
  if (!looksUp) return project;

  const productAt = (place: number): string =>
    `${skuAt(place)},The product number ${place},${place % 90}.99,kind ${place % 50},https://example.com/p/${place}`;
  mkdirSync(join(project.dir, "collections"));
  write("collections/products.csv", `sku,name,price,kind,url\n${linesOf(rows, productAt)}`);
  return project;
}

/** The time includes reading the collection's file, storing it and indexing it. */
async function measure(looksUp: boolean): Promise<{ seconds: number; bytes: number }> {
  const project = projectFor(looksUp, sink.url);
  try {
    await project.prepare();
    const { seconds, counts } = await project.run("send");
    expectCount("deliveries sent", counts.sent, recipients);
    expectCount("messages accepted", (await sink.take()).accepted, recipients);
    const dearly = await openDearly(await loadProject({ dir: project.dir, env: {} }));
    const sizes = await dearly.db
      .rows<{ bytes: number }>("SELECT avg(pg_column_size(d.*))::float8 AS bytes FROM deliveries d")
      .finally(() => dearly.close());
    return { seconds, ...onlyRow(sizes) };
  } finally {
    project.remove();
  }
}

const sink = await startSink();
const ratios: number[] = [];
try {
  console.log(`${whole(recipients)} emails, with three lookups each in ${whole(rows)} rows`);
  for (let round = 0; round < Number(values.rounds); round++) {
    // They take turns to go first.
    const order = round % 2 === 0 ? [false, true] : [true, false];
    const [first, second] = [await measure(order[0] === true), await measure(order[1] === true)];
    const [plain, looking] = order[0] ? [second, first] : [first, second];
    ratios.push(looking.seconds / plain.seconds);
    const bytes = (looking.bytes - plain.bytes) / VALUES_READ;
    console.log(
      `${plain.seconds.toFixed(1)} s without, ${looking.seconds.toFixed(1)} s with. ` +
        `${whole(bytes)} bytes of ledger for each value read`,
    );
  }
  console.log(`The lookups add ${((median(ratios) - 1) * 100).toFixed(1)}% (median)`);
} finally {
  sink.stop();
}
