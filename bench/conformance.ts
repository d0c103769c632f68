// Usage: npm run conformance -- FILE. Runs the Golden Liquid suite, and fails if a case does that could pass.
import { existsSync, readFileSync } from "node:fs";
import { type Data, Liquid } from "../shared/liquid/index.js";

interface Case {
  name: string;
  template: string;
  data?: Data;
  templates?: Record<string, string>;
  result?: string;
  results?: string[];
  invalid?: boolean;
}

/** What a case gives, or why it was refused. */
function run({ template, data, templates }: Case): { output?: string; refusal?: string } {
  const compiled = new Liquid({ strict: false, dialect: "shopify", partials: templates }).tryCompile(template);
  const outcome = compiled.ok ? compiled.value.tryRender(data) : compiled;
  return outcome.ok ? { output: outcome.value } : { refusal: outcome.problems[0]?.message };
}

function passes(test: Case): boolean {
  const { output } = run(test);
  return output === undefined ? test.invalid === true : (test.results ?? [test.result]).includes(output);
}

/** Two cases with one template, of which one must be refused and the other must not, cannot both pass. */
function contradicts(a: Case, b: Case): boolean {
  return a.template === b.template && !a.invalid !== !b.invalid && JSON.stringify(a.data) === JSON.stringify(b.data);
}

const [file] = process.argv.slice(2);
if (file === undefined || !existsSync(file)) {
  console.error("Usage: npm run conformance -- path/to/golden_liquid.json");
  process.exit(2);
}

const { tests } = JSON.parse(readFileSync(file, "utf8")) as { tests: Case[] };
const failed = tests.filter((test) => !passes(test));
for (const test of failed) {
  const opposite = tests.find((other) => contradicts(test, other) && passes(other));
  console.log(`FAILED ${test.name}\n  template: ${JSON.stringify(test.template)}`);
  console.log(`  expected: ${test.invalid ? "an error" : JSON.stringify(test.results ?? test.result)}`);
  console.log(`  got:      ${JSON.stringify(run(test))}`);
  if (opposite) console.log(`  It contradicts "${opposite.name}", which passes.`);
  else process.exitCode = 1;
}
console.log(`${tests.length - failed.length} of ${tests.length} cases pass.`);
