import type { DialectName } from "./names.js";

type Data = Record<string, unknown>;

/** How a platform's names map onto a message's context. */
interface Roots {
  /** Roots whose keys can be written bare. Earlier ones win. */
  bare?: string[];
  /** The platform reserves no names, so a bare key wins over a root of the same name. */
  bareKeysWin?: boolean;
  /** The platform's path, and the context paths that it stands for. The first that has a value wins. */
  aliases?: Record<string, string[]>;
  /** The platform's own spelling of a person's attribute: `first_name` as `people.first-name`. */
  respelled?: { prefix: string; separator: string };
}

const TRIGGER_DATA: Roots = { bare: ["trigger", "event"], bareKeysWin: true };
const TRIGGER_DATA_AND_USER: Roots = { ...TRIGGER_DATA, aliases: { user: ["trigger.user", "event.user", "customer"] } };

const ROOTS: Partial<Record<string, Roots>> = {
  liquidjs: TRIGGER_DATA,
  onesignal: {
    bare: ["customer"],
    aliases: {
      "user.tags": ["customer"],
      "user.external_id": ["customer.external_id", "customer.id"],
      "user.language": ["customer.language", "customer.locale"],
      "subscription.email": ["customer.email"],
      "subscription.phone_number": ["customer.phone"],
      "message.custom_data": ["trigger"],
      "journey.first_event.properties": ["event"],
    },
  },
  knock: TRIGGER_DATA_AND_USER,
  ortto: {
    respelled: { prefix: "people.", separator: "-" },
    aliases: {
      "people.custom": ["customer.custom", "people"],
      "people.phone-number": ["customer.phone_number", "customer.phone"],
      "people.tag": ["customer.tag", "customer.tags"],
      "people.created": ["customer.created", "customer.created_at"],
    },
  },
  zeta: { bare: ["customer", "trigger", "event"] },
  cast: { bare: ["customer", "trigger", "event", "snippets"], respelled: { prefix: "contact_", separator: "_" } },
  superwall: TRIGGER_DATA_AND_USER,
  voog: TRIGGER_DATA,
  twentythree: TRIGGER_DATA,
  oqo: TRIGGER_DATA,
  guss: TRIGGER_DATA,
  vector: TRIGGER_DATA_AND_USER,
  "extension-kit": TRIGGER_DATA,
} satisfies Partial<Record<DialectName, Roots>>;

const CONTEXT_ROOT =
  /^(customer|event|event_name|event_id|event_timestamp|trigger|journey|objects|campaign|message|delivery_id|snippets|content)($|[.[])/;

/** A message's context, with the names that the dialect's platform uses added. The argument is left as it is. */
export function withDialectRoots(dialect: string, context: Data): Data {
  const roots = ROOTS[dialect];
  if (!roots) return context;

  const named = { ...context, ...respelledAttributes(roots, context) };
  const bare = (roots.bare ?? []).reduceRight<Data>((keys, root) => ({ ...keys, ...asData(context[root]) }), {});
  let result = roots.bareKeysWin ? { ...named, ...bare } : { ...bare, ...named };
  for (const [alias, paths] of Object.entries(roots.aliases ?? {})) {
    const value = paths.map((path) => read(named, path)).find((found) => found != null);
    if (value !== undefined) result = withValue(result, alias.split("."), value);
  }
  return result;
}

/** The paths of a message's context that a path in a template may read, the likeliest first. */
export function contextPaths(dialect: string, path: string): string[] {
  const roots = ROOTS[dialect];
  if (!roots) return [path];

  for (const [alias, targets] of Object.entries(roots.aliases ?? {})) {
    if (!isWithin(path, alias)) continue;
    const paths = targets.toReversed().map((target) => target + path.slice(alias.length));
    return paths.flatMap((target) => (CONTEXT_ROOT.test(target) ? [target] : contextPaths(dialect, target)));
  }
  if (CONTEXT_ROOT.test(path)) return roots.bareKeysWin ? [path, ...barePaths(roots, path)] : [path];

  const paths = [...respelledPaths(roots, path), ...barePaths(roots, path)];
  return paths.length > 0 ? paths : [path];
}

/** How well a path speaks for a dialect: 2 for one of its platform's own names, 1 for any that it can read, else 0. */
export function familiarity(dialect: string, path: string): number {
  const roots = ROOTS[dialect] ?? {};
  const isAlias = Object.keys(roots.aliases ?? {}).some((alias) => isWithin(path, alias));
  if (isAlias || respelledPaths(roots, path).length > 0) return 2;
  return roots.bare || CONTEXT_ROOT.test(path) ? 1 : 0;
}

function barePaths(roots: Roots, path: string): string[] {
  return (roots.bare ?? []).map((root) => `${root}.${path}`);
}

function respelledPaths({ respelled }: Roots, path: string): string[] {
  if (!respelled || !path.startsWith(respelled.prefix)) return [];
  const written = path.slice(respelled.prefix.length);
  const stored = written.replace(/^[^.[]+/, (key) => key.replaceAll(respelled.separator, "_"));
  return [...new Set([stored, written])].map((key) => `customer.${key}`);
}

function respelledAttributes({ respelled }: Roots, context: Data): Data {
  if (!respelled) return {};
  const attributes = Object.entries(asData(context.customer));
  const spelled = attributes.map(([key, value]) => [key.replaceAll("_", respelled.separator), value] as const);
  if (respelled.prefix.endsWith(".")) {
    return { [respelled.prefix.slice(0, -1)]: Object.fromEntries([...spelled, ...attributes]) };
  }
  // An attribute that already carries the prefix keeps its value.
  const prefixed = spelled.map(([key, value]) => [respelled.prefix + key, value] as const);
  return Object.fromEntries([...prefixed, ...attributes.filter(([key]) => key.startsWith(respelled.prefix))]);
}

function isWithin(path: string, parent: string): boolean {
  return path === parent || path.startsWith(`${parent}.`) || path.startsWith(`${parent}[`);
}

function asData(value: unknown): Data {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Data) : {};
}

function read(data: Data, path: string): unknown {
  return path.split(".").reduce<unknown>((value, key) => asData(value)[key], data);
}

function withValue(data: Data, [key = "", ...rest]: string[], value: unknown): Data {
  return { ...data, [key]: rest.length === 0 ? value : withValue(asData(data[key]), rest, value) };
}
