import type { JsonFlag } from "../options.js";
import { printJson, stdout } from "../terminal/screen.js";
import { dim, MARKS, table } from "../terminal/text.js";

export interface Change {
  kind: string;
  name: string;
  version?: number;
  changed: boolean;
}

/** What `push` or `pull` did with each template and campaign. */
export async function showChanges(changes: readonly Change[], verb: string, { json }: JsonFlag): Promise<void> {
  if (json) return void (await printJson(...changes));
  const rows = changes.map(({ kind, name, version, changed }) => [
    [changed ? MARKS.ok : MARKS.skipped, " ", name],
    dim(version === undefined ? kind : `${kind}, version ${version}`),
    changed ? verb : dim("unchanged"),
  ]);
  stdout.lines(table(rows));
}
