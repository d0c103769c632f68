// Usage: npm run bench:collections -- [--recipients N] [--rows N] [--receipt DIR]
import { parseArgs } from "node:util";
import { loadProject, openDearly } from "../shared/index.js";
import { onlyRow } from "../shared/store/database.js";
import { startSink } from "./send/sink.js";
import { whole } from "./support/figures.js";
import { BenchProject } from "./support/project.js";
import { customerAt, DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";
import { compareInTurns } from "./support/turns.js";

const { values } = parseArgs({
  options: {
    recipients: { type: "string", default: "100000" },
    rows: { type: "string", default: "100000" },
    receipt: { type: "string", default: DEFAULT_RECEIPT },
  },
});
const [recipients, rows] = [Number(values.recipients), Number(values.rows)];
const receipt = readReceipt(values.receipt);
/** Each lookup's column in the audience. The large primes scatter a person's rows over the whole collection. */
const LOOKUPS = Object.entries({ a: 7919, b: 104_729, c: 1_299_709 });
/** A name and a price for each lookup. */
const VALUES_READ = 2 * LOOKUPS.length;

const skuAt = (place: number): string => `SKU-${place % rows}`;

function recipientAt(place: number): object {
  const skus = LOOKUPS.map(([column, prime]) => [column, skuAt((place + 1) * prime)] as const);
  return { ...customerAt(place), ...Object.fromEntries(skus) };
}

function productAt(place: number): string {
  return `${skuAt(place)},The product number ${place},${place % 90}.99,kind ${place % 50},https://example.com/p/${place}\n`;
}

function projectWith(lineFor: (column: string) => string): BenchProject {
  const project = new BenchProject(receipt, 0, { url: sink.url });
  const lines = LOOKUPS.map(([column]) => lineFor(column)).join("<br>");
  const section = `<mj-section><mj-column><mj-text>${lines}</mj-text></mj-column></mj-section>`;
  project.write("templates/receipt/email.mjml", receipt.mjml.replace("</mj-body>", `${section}</mj-body>`));
  return project;
}

/** On disk, with indexes and the room that updates left unused. */
async function ledgerBytes({ dir }: BenchProject): Promise<number> {
  const dearly = await openDearly(await loadProject({ dir, env: {} }));
  const sql = "SELECT pg_total_relation_size('deliveries') + pg_total_relation_size('data_reads') AS bytes";
  return onlyRow(await dearly.db.rows<{ bytes: number }>(sql).finally(() => dearly.close())).bytes;
}

const sink = await startSink();
// Both send messages of the same shape. One prints the codes, and one looks them up.
const plain = projectWith((column) => `The product {{ customer.${column} }} for 19.99`);
const looking = projectWith(
  (column) => `{% assign p = collections.products | find: "sku", customer.${column} %}{{ p.name }} for {{ p.price }}`,
);
try {
  const products = Array.from({ length: rows }, (_, place) => productAt(place));
  looking.write("collections/products.csv", `sku,name,price,kind,url\n${products.join("")}`);
  const race = { sink, recipients, recipientAt, trigger: receipt.trigger };
  await compareInTurns(`Three lookups in ${whole(rows)} rows`, [plain, looking], race);
  const added = (await ledgerBytes(looking)) - (await ledgerBytes(plain));
  console.log(`  Each value read adds ${whole(added / recipients / VALUES_READ)} bytes of ledger`);
} finally {
  for (const project of [plain, looking]) project.remove();
  sink.stop();
}
