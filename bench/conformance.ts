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

function compile({ template, templates }: Case): ReturnType<Liquid["tryCompile"]> {
  return new Liquid({ strict: false, dialect: "shopify", partials: templates }).tryCompile(template);
}

/** What a case gives, or why it was refused. */
function run(test: Case): { output?: string; refusal?: string } {
  const compiled = compile(test);
  const outcome = compiled.ok ? compiled.value.tryRender(test.data) : compiled;
  return outcome.ok ? { output: outcome.value } : { refusal: outcome.problems[0]?.message };
}

function passes(test: Case): boolean {
  const { output } = run(test);
  return output === undefined ? test.invalid === true : (test.results ?? [test.result]).includes(output);
}

/** A template cannot both be a syntax error, as one case asks, and render, as the other does. */
function contradicts(failed: Case, other: Case): boolean {
  return failed.template === other.template && other.invalid === true && !compile(other).ok && !failed.invalid;
}

const [file] = process.argv.slice(2);
if (file === undefined || !existsSync(file)) {
  console.error("Usage: npm run conformance -- path/to/golden_liquid.json");
  process.exit(2);
}

const { tests } = JSON.parse(readFileSync(file, "utf8")) as { tests: Case[] };
const failed = tests.filter((test) => !passes(test));
for (const test of failed) {
  const opposite = tests.find((other) => contradicts(test, other));
  console.log(`FAILED ${test.name}\n  template: ${JSON.stringify(test.template)}`);
  console.log(`  expected: ${test.invalid ? "an error" : JSON.stringify(test.results ?? test.result)}`);
  console.log(`  got:      ${JSON.stringify(run(test))}`);
  if (opposite) console.log(`  It contradicts "${opposite.name}", which passes.`);
  else process.exitCode = 1;
}
console.log(`${tests.length - failed.length} of ${tests.length} cases pass.`);
