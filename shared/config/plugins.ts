import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import { BUILT_IN_TYPES } from "../channels/settings.js";
import { digestOf } from "../core/digest.js";
import { DearlyError, messageOf } from "../core/errors.js";
import { checkSchema } from "../core/schema-issues.js";
import { CHANNELS } from "../core/vocabulary.js";
import type { Plugin, Plugins } from "./types.js";

const callable = z.custom((value) => typeof value === "function", "must be a function");
const tag = z.looseObject({ run: callable }, "must be a definition, such as { run: (args) => ... }");
const filter = z.looseObject(
  { input: z.string(), run: callable },
  'must be a definition, such as { input: "text", run: (text) => ... }',
);

const pluginSchema = z.strictObject({
  filters: z.record(z.string(), filter).optional(),
  tags: z.record(z.string(), tag).optional(),
  roots: z.record(z.string(), callable).optional(),
  providers: z
    .record(
      z.string().refine((type) => !BUILT_IN_TYPES.includes(type), "is built in. Choose another name"),
      z.looseObject({ channels: z.array(z.enum(CHANNELS)).min(1), create: callable }),
    )
    .optional(),
});

/** A plugin as dearly.yaml names it, with the digest that its file had when it was loaded. */
export interface PluginFile {
  name: string;
  digest: string;
}

const loadedFrom = new WeakMap<Plugins, readonly PluginFile[]>();

export async function loadPlugins(dir: string, names: readonly string[]): Promise<Plugins> {
  const plugins = mergePlugins(await Promise.all(names.map((name) => loadPlugin(dir, name))));
  loadedFrom.set(
    plugins,
    names.map((name) => ({ name, digest: digestOfPlugin(dir, name) })),
  );
  return plugins;
}

/** Gives nothing for plugins that were made in code. */
export function pluginFilesOf(plugins: Plugins): readonly PluginFile[] | undefined {
  const isEmpty = Object.values(plugins).every((part) => Object.keys(part).length === 0);
  return loadedFrom.get(plugins) ?? (isEmpty ? [] : undefined);
}

/** For another thread. It refuses a file that was edited, since a preflight would then disagree with the worker. */
export async function reloadPlugins(dir: string, files: readonly PluginFile[]): Promise<Plugins> {
  const edited = files.find(({ name, digest }) => digestOfPlugin(dir, name) !== digest);
  if (edited)
    throw new DearlyError("invalid_config", `The plugin ${edited.name} has changed. Restart Dearly to use it.`);
  return loadPlugins(
    dir,
    files.map(({ name }) => name),
  );
}

function digestOfPlugin(dir: string, name: string): string {
  return digestOf(readFileSync(locate(dir, name), "utf8"));
}

/** Imports a file of the project, or a package that it has installed. */
async function loadPlugin(dir: string, name: string): Promise<Plugin> {
  let exported: { default?: unknown };
  try {
    exported = (await import(pathToFileURL(locate(dir, name)).href)) as typeof exported;
  } catch (cause) {
    const [reason] = messageOf(cause).split("\n");
    throw new DearlyError("invalid_config", `Cannot load the plugin ${name}: ${reason}`, { cause });
  }
  const plugin = exported.default ?? { ...exported };
  const checked = checkSchema(plugin, pluginSchema);
  if (checked.ok) return plugin as Plugin;
  const faults = checked.issues.map(({ message, hint }) => [`${message}.`, hint].join(" ").trim());
  const shape = "A plugin exports { filters, tags, roots, providers } by default.";
  throw new DearlyError("invalid_config", `The plugin ${name} is wrong. ${faults.join(" ")} ${shape}`);
}

function locate(dir: string, name: string): string {
  const file = resolve(dir, name);
  return createRequire(join(dir, "dearly.yaml")).resolve(existsSync(file) ? file : name);
}

/** Where two plugins use one name, the later wins. */
export function mergePlugins(plugins: readonly Plugin[]): Plugins {
  const merged = <Part extends keyof Plugins>(part: Part): Plugins[Part] =>
    Object.assign({}, ...plugins.map((plugin) => plugin[part])) as Plugins[Part];
  return { filters: merged("filters"), tags: merged("tags"), roots: merged("roots"), providers: merged("providers") };
}
