import { MINUTE, SECOND } from "../../core/duration.js";
import type { Problem } from "../../core/problems.js";
import type { KeyPath } from "../../core/schema-issues.js";
import type { Attributes } from "../../core/vocabulary.js";
import { contextPaths, withDialectRoots } from "../../liquid/dialects/roots.js";
import { Liquid } from "../../liquid/index.js";
import type { Escape, Reference, Template } from "../../liquid/options.js";
import { buildContext, localeOf, renderOptions } from "../context.js";
import { stepsOf } from "../contract.js";
import type { Place } from "../syntax/places.js";
import type { RenderInput } from "../types.js";
import type { VariantSetting } from "../variants.js";
import type { FeedSettings } from "./feed-settings.js";

export interface FeedRequest {
  url: string;
  headers: Record<string, string>;
}

export interface Feed {
  name: string;
  /** The name of the template that declares it. */
  template: string;
  place: Place;
  isOptional: boolean;
  cacheMs: number;
  timeoutMs: number;
  concurrency: number;
  perSecond: number;
  /** What its request reads, apart from secrets. */
  inspection: { references: Reference[]; dynamic: boolean };
  request(input: RenderInput, secrets: Attributes): FeedRequest | Problem[];
}

/** A request is made before these are known. */
const LATER_ROOTS = ["collections", "feeds", "snippets", "message", "delivery_id"];

/** Faults go to the setting's findings. */
export function compileFeeds(setting: VariantSetting): Feed[] {
  return Object.entries(setting.manifest.feeds ?? {}).map(([name, feed]) => compileFeed(name, feed, setting));
}

function compileFeed(name: string, settings: FeedSettings, setting: VariantSetting): Feed {
  const { source, language, findings } = setting;
  const { dialect, options, places } = language;
  const liquid = new Liquid({ dialect, filters: options.filters, tags: options.tags, limits: options.limits });
  const inspection: Feed["inspection"] = { references: [], dynamic: false };
  const path = `${source.name}/template.yaml`;
  const offsetOf = (keys: KeyPath): number => setting.locate(["feeds", name, ...keys]).offset;
  const place = places.of({ path, offset: offsetOf(["url"]) });
  if (options.roots?.includes("feeds")) {
    const message = "A plugin has a context root named feeds";
    findings.problems.push({ code: "invalid_value", message, hint: "Rename the plugin's root.", ...place });
  }

  function compile(keys: KeyPath, text: string, escape?: Escape): Template | undefined {
    const start = offsetOf(keys);
    // Where YAML has changed the text, by escapes or folding, problems point at its start.
    const lead = source.files[path]?.slice(start, start + text.length + 1).indexOf(text) ?? -1;
    const locate = (at: number): Place => places.of({ path, offset: lead < 0 ? start : start + lead + at });
    const compiled = liquid.tryCompile(text, { escape, locate });
    if (!compiled.ok) return void findings.problems.push(...compiled.problems);

    const { references, dynamic } = compiled.value.inspect();
    inspection.dynamic ||= dynamic;
    for (const { required, ...reference } of references) {
      const root = stepsOf(reference.path)[0] ?? "";
      if (LATER_ROOTS.includes(root) || options.roots?.includes(root)) {
        const hint = "It can read customer, trigger, event, journey, objects, campaign and secrets.";
        findings.problems.push({ code: "invalid_value", message: `A feed cannot read ${root}`, hint, ...reference });
      } else if (root !== "secrets") {
        inspection.references.push({ ...reference, required: required && !settings.optional });
      }
    }
    return compiled.value;
  }

  const url = compile(["url"], settings.url, "url");
  const headers = Object.entries(settings.headers ?? {}).map(
    ([header, text]) => [header, compile(["headers", header], String(text))] as const,
  );

  return {
    name,
    template: source.name,
    place,
    isOptional: settings.optional ?? false,
    cacheMs: settings.cache ?? MINUTE,
    timeoutMs: settings.timeout ?? 15 * SECOND,
    concurrency: settings.concurrency ?? 8,
    perSecond: settings.rate_limit ?? Infinity,
    inspection,
    request(input, secrets) {
      const data = { ...withDialectRoots(dialect, buildContext(input, {})), secrets };
      const given = renderOptions(input, options, { locale: localeOf(input.customer, options), data });
      const problems: Problem[] = [];
      const render = (template: Template | undefined): string => {
        const outcome = template?.tryRender(data, given);
        if (outcome?.ok) return outcome.value.replace(/[\r\n]+/g, " ").trim();
        for (const problem of outcome?.problems ?? []) {
          const isSecret = problem.path?.startsWith("secrets.");
          const path = isSecret ? problem.path : problem.path && contextPaths(dialect, problem.path)[0];
          problems.push({ ...problem, path, ...(isSecret && { hint: "Add it under secrets in dearly.yaml." }) });
        }
        return "";
      };
      const request = {
        url: render(url),
        headers: Object.fromEntries(headers.map(([header, template]) => [header, render(template)])),
      };
      return problems.length > 0 ? problems : request;
    },
  };
}
