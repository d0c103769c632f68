import { valuesByBrackets, valuesByLine } from "../../shared/audience/files/json-values.js";
import { openSource } from "../../shared/audience/files/source.js";
import { lineBlocks, textBlocks, textSample } from "../../shared/audience/files/text-blocks.js";
import { DearlyError } from "../../shared/core/errors.js";
import { isAttributes, parseJson } from "../../shared/core/json-file.js";
import { checkSchema } from "../../shared/core/schema-issues.js";
import type { SimulatedEvent } from "../../shared/pipeline/rehearsal/simulation/types.js";
import { simulatedEventSchema } from "../api/index.js";
import { stderr } from "./terminal/screen.js";
import { warningLines } from "./views/problems.js";

const EXAMPLE = '{"person":{"id":"7"},"name":"purchased","timestamp":"2027-03-01T09:00:00Z"}';
/** A list, or objects that each take several lines. */
const NOT_BY_LINE = /^\s*(?:\[|\{\s*\n)/;

/** Reads JSON Lines, or a JSON list. One event that is left out would change what follows it, so any fault stops all. */
export async function* readEventsFile(path: string): AsyncGenerator<SimulatedEvent> {
  const warnings = new Set<string>();
  const reading = { label: path, options: {}, warn: (message: string) => void warnings.add(message) };
  const source = await openSource(path);
  try {
    const pages = NOT_BY_LINE.test(await textSample(source, reading))
      ? valuesByBrackets(textBlocks(source, reading), path)
      : valuesByLine(lineBlocks(source, reading));
    for await (const page of pages)
      for (const { line, text } of page) yield { line, ...eventIn(text, `${path}:${line}`) };
    stderr.lines(warningLines(warnings));
  } finally {
    await source.close();
  }
}

function eventIn(text: string, place: string): SimulatedEvent {
  const value = jsonIn(text);
  if (!isAttributes(value))
    throw new DearlyError(
      "invalid_input",
      `${place} is not a JSON object. Write an event on each line, as in ${EXAMPLE}`,
    );
  const checked = checkSchema(value, simulatedEventSchema);
  if (checked.ok) return checked.value;
  const faults = checked.issues.map(({ message, hint }) => `${message}.${hint ? ` ${hint}` : ""}`);
  throw new DearlyError("invalid_input", `${place}: ${faults.join(" ")}`);
}

function jsonIn(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}
