import { DearlyError } from "../core/errors.js";
import { isAttributes, parseJsonObject } from "../core/json-file.js";
import type { Attributes } from "../core/vocabulary.js";
import { projectPath } from "./paths.js";
import type { MessageLinks, RenderInput, TemplateSource } from "./types.js";

const PLACEHOLDER_LINKS: MessageLinks = {
  unsubscribe: "https://example.com/unsubscribe",
  preferences: "https://example.com/preferences",
  viewInBrowser: "https://example.com/view",
  images: "https://example.com/images",
};

/** The paths of a template's samples by name: `default` first, and the rest sorted. */
export function samplePaths({ name, files }: TemplateSource): [name: string, path: string][] {
  const folder = `${name}/samples/`;
  const paths = Object.keys(files).filter((path) => path.startsWith(folder) && path.endsWith(".json"));
  const named = paths.sort().map((path): [string, string] => [path.slice(folder.length, -".json".length), path]);
  return named.sort(([a], [b]) => Number(b === "default") - Number(a === "default"));
}

/** @throws DearlyError if a sample is not a JSON object. */
export function samplesOf(source: TemplateSource): Record<string, Attributes> {
  return Object.fromEntries(
    samplePaths(source).map(([name, path]) => [name, parseJsonObject(source.files[path] ?? "", projectPath(path))]),
  );
}

/**
 * A context, written as templates read it, as the input of a preview. Its links are placeholders.
 * @throws DearlyError if a root such as `customer` is not an object.
 */
export function inputFromContext(context: Attributes): RenderInput {
  const { customer, trigger, event, event_name, event_id, event_timestamp, journey, objects, campaign, ...roots } =
    context;
  const now = new Date();
  const eventData = objectAt("event", event);
  return {
    customer: objectAt("customer", customer) ?? {},
    trigger: objectAt("trigger", trigger),
    event:
      eventData || event_name != null
        ? {
            name: String(event_name ?? "sample_event"),
            id: String(event_id ?? "unsent"),
            timestamp: Number(event_timestamp ?? Math.floor(now.getTime() / 1000)),
            data: eventData ?? {},
          }
        : undefined,
    journey: objectAt("journey", journey),
    objects: objectAt("objects", objects),
    campaign: objectAt("campaign", campaign),
    roots,
    deliveryId: "unsent",
    now,
    seed: () => "preview",
    links: () => PLACEHOLDER_LINKS,
  };
}

function objectAt(root: string, value: unknown): Attributes | undefined {
  if (value == null || isAttributes(value)) return value ?? undefined;
  throw new DearlyError("invalid_input", `In a context, "${root}" must be an object: { "${root}": { ... } }.`);
}
