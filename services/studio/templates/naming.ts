const MAX_LENGTH = 60;
/** Windows allows no folder of these names. */
const RESERVED = /^(con|prn|aux|nul|com\d|lpt\d)$/;

/** The name of a template's folder, from its title: "Soldes d’été: 50% off!" gives "soldes-d-ete-50-off". */
export function nameFor(title: string, taken: readonly string[]): string {
  const words = title
    .normalize("NFKD")
    .replace(/(?<=\p{Script=Latin})\p{M}+/gu, "")
    .normalize()
    .toLowerCase()
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu);
  const base = [...(words?.join("-") ?? "message")].slice(0, MAX_LENGTH).join("").replace(/-$/, "");
  // Some file systems ignore letter case.
  const used = new Set(taken.map((name) => name.toLowerCase()));
  let name = base;
  for (let count = 2; used.has(name) || RESERVED.test(name); count++) name = `${base}-${count}`;
  return name;
}
