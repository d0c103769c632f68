// Usage: npm run bench:liquid -- [FIXTURES_FOLDER] [RECEIPT_FOLDER]. Measures our engine beside LiquidJS.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Liquid as LiquidJS } from "liquidjs";
import mjml from "mjml";
import { type Data, Liquid } from "../shared/liquid/index.js";
import { median } from "./support/figures.js";
import { DEFAULT_RECEIPT } from "./support/receipt.js";

const ROUNDS = 9;
const ROUND_MS = 100;
const WARM_UP_MS = 500;

type Render = () => string;

interface Contest {
  name: string;
  ours: Render;
  theirs: Render;
}

const read = (...path: string[]): string => readFileSync(join(...path), "utf8");

function fixture(folder: string, name: string): Contest {
  const files = readdirSync(join(folder, name, "templates"));
  const partials = Object.fromEntries(files.map((file) => [file, read(folder, name, "templates", file)]));
  const source = partials["index.liquid"] ?? "";
  const data = JSON.parse(read(folder, name, "data.json")) as Data;
  const template = new Liquid({ strict: false, dialect: "shopify", partials }).compile(source);
  const rival = new LiquidJS({ cache: true, templates: partials });
  const parsed = rival.parse(source);
  return { name, ours: () => template.render(data), theirs: () => String(rival.renderSync(parsed, data)) };
}

/** Both engines run strictly and escape what they print, on the HTML that MJML makes. */
async function receipt(folder: string): Promise<Contest> {
  const { html } = await mjml(read(folder, "email.mjml"));
  const data = { customer: { first_name: "ada" }, trigger: JSON.parse(read(folder, "trigger.json")) as unknown };
  const template = new Liquid({ strict: true, escape: "html" }).compile(html);
  const strictly = { strictVariables: true, strictFilters: true, lenientIf: true };
  const rival = new LiquidJS({ cache: true, outputEscape: "escape", timezoneOffset: 0, ...strictly });
  const parsed = rival.parse(html);
  return { name: "receipt", ours: () => template.render(data), theirs: () => String(rival.renderSync(parsed, data)) };
}

/** CPU time is steadier than the clock on a shared machine. The byte length makes each engine finish its string. */
function microsecondsPerRender(render: Render, milliseconds: number): number {
  const before = process.cpuUsage();
  let spent = 0;
  let renders = 0;
  let bytes = 0;
  while (spent < milliseconds * 1000) {
    for (let batch = 0; batch < 200; batch++, renders++) bytes += Buffer.byteLength(render());
    const { user, system } = process.cpuUsage(before);
    spent = user + system;
  }
  if (bytes === 0) throw new Error("The template printed nothing.");
  return spent / renders;
}

/** Prints a row, and gives how many times as fast ours is. */
function measure({ name, ours, theirs }: Contest): number {
  // The engines differ in the white space of blank blocks, and in nothing else that these templates use.
  const [ourText, theirText] = [ours, theirs].map((render) => render().replace(/\s+/g, ""));
  if (ourText !== theirText) throw new Error(`The engines print different text for ${name}.`);

  const rounds = Array.from({ length: ROUNDS }, () => ({
    ours: microsecondsPerRender(ours, ROUND_MS),
    theirs: microsecondsPerRender(theirs, ROUND_MS),
  }));
  const ourTime = median(rounds.map((round) => round.ours));
  const theirTime = median(rounds.map((round) => round.theirs));
  const cells = [`${ourTime.toFixed(2)} µs`, `${theirTime.toFixed(2)} µs`, `${(theirTime / ourTime).toFixed(1)}x`];
  printRow(name, cells);
  return theirTime / ourTime;
}

function printRow(name: string, cells: readonly string[]): void {
  console.log(name.padEnd(16) + cells.map((cell) => cell.padStart(12)).join(""));
}

const [fixtures = "../shared/conformance/benchmark_fixtures", sample = DEFAULT_RECEIPT] = process.argv.slice(2);
const absent = [fixtures, sample].find((folder) => !existsSync(folder));
if (absent !== undefined) {
  console.error(`${absent} does not exist. Usage: npm run bench:liquid -- FIXTURES_FOLDER RECEIPT_FOLDER`);
  console.error("The fixtures are the benchmark_fixtures folder of github.com/jg-rp/golden-liquid.");
  process.exit(2);
}

const contests = readdirSync(fixtures).map((name) => fixture(fixtures, name));
const email = await receipt(sample);
// A server renders many templates, so neither engine is timed while it is still tuned to one.
for (const { ours, theirs } of [...contests, email]) {
  for (const render of [ours, theirs]) microsecondsPerRender(render, WARM_UP_MS);
}

printRow("Template", ["Dearly", "LiquidJS", "Ratio"]);
const ratios = contests.map(measure);
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
printRow("Geometric mean", ["", "", `${mean.toFixed(1)}x`]);
measure(email);

console.log();
printRow("Source size", ["Compile", "Per kB"]);
const line = '<p>{% if guest.vip %}{{ guest.name | upcase | default: "you" }}{% endif %}</p>\n';
for (const kilobytes of [100, 400, 1600]) {
  const source = line.repeat((kilobytes * 1000) / line.length);
  const times = Array.from({ length: 3 }, () => {
    const before = process.cpuUsage();
    new Liquid().compile(source);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  const time = median(times);
  printRow(`${kilobytes} kB`, [`${time.toFixed(0)} ms`, `${(time / kilobytes).toFixed(2)} ms`]);
}
