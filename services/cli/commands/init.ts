import { resolve } from "node:path";
import type { Command } from "commander";
import { examples } from "../options.js";
import { scaffold } from "../scaffold.js";
import { stdout } from "../terminal/screen.js";
import { bold, cyan, dim, indented, MARKS, table } from "../terminal/text.js";
import { shellWord, type Step, stepLines } from "../views/steps.js";

const PURPOSES: Record<string, string> = {
  templates: "A welcome, an order receipt, a promotion and recommendations, for email, SMS and push",
  collections: "A catalog that the recommendations are picked from",
  campaigns: "A cart reminder, a birthday greeting and more. They are live: delete them before you add real people",
  "people.csv": "An audience, in which three people lack a first name",
  "fixed.csv": "Those three, fixed",
  "offer.json": "Trigger data for the promotion",
  "order.json": "Trigger data for the receipt",
  "dearly.yaml": "Settings",
  ".env": "Secrets. Until SMTP_URL is set, email goes to a local outbox",
};

const FIRST_STEPS: Step[] = [
  ["See a message", "preview welcome"],
  ["See who would fail", "preflight welcome --to people.csv"],
  ["Send it", "send welcome --to people.csv"],
  ["Open the studio", "start"],
];

export function define(command: Command): void {
  command
    .description("Make a project with sample templates and a sample audience. Nothing that exists is overwritten.")
    .argument("[dir]", "The project's folder", ".")
    .addHelpText("after", examples("init shop"))
    .action(run);
}

async function run(dir: string): Promise<void> {
  const { made, kept } = await scaffold(dir);
  const rows = Object.entries(PURPOSES).flatMap(([path, purpose]) =>
    made.includes(path) ? [[path, dim(purpose)]] : [],
  );
  stdout.lines([
    [MARKS.ok, made.length > 0 ? " Made a project in " : " There is a project already in ", bold(resolve(dir))],
    ...indented(table(rows)),
    made.length > 0 && kept.length > 0 && dim(`  Kept as they were: ${kept.join(", ")}`),
  ]);
  if (!made.includes("templates")) return;
  stdout.lines(["", resolve(dir) !== resolve(".") && cyan(`cd ${shellWord(dir)}`), ...stepLines(FIRST_STEPS)]);
}
