export interface Range {
  start: number;
  end: number;
}

/** Every visual edit is a list of these, so whatever they do not cover stays as it was written. */
export interface Patch extends Range {
  text: string;
}

export function insertion(at: number, text: string): Patch {
  return { start: at, end: at, text };
}

export function deletion({ start, end }: Range): Patch {
  return { start, end, text: "" };
}

/** The patches do not overlap. Insertions at one place keep their order. */
export function applyPatches(source: string, patches: readonly Patch[]): string {
  let [result, position] = ["", 0];
  for (const { start, end, text } of patches.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += source.slice(position, start) + text;
    position = end;
  }
  return result + source.slice(position);
}
