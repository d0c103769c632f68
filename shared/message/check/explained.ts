import type { Finding } from "./finding.js";

function isOnSameLine(a: Finding, b: Finding): boolean {
  return a.file === b.file && a.line === b.line;
}

/** Whether `better` reports the same fault as `other`, and says more about it. */
function explains(better: Finding, other: Finding): boolean {
  if (!isOnSameLine(better, other)) return false;
  // Braze nests braces.
  if (other.code === "nested_braces") return better.code === "foreign_tag";
  if (other.code === "dead_link") {
    const failsRenders = better.severity === "error" && better.message.startsWith(other.message);
    return (better.code === "foreign_merge_tag" || failsRenders) && better.column === other.column;
  }
  return better.code === other.code && better.severity === "error" && other.severity === "warning";
}

/**
 * Leaves one finding for each fault. A known mistake explains itself better than the `failures` that it causes, which
 * are syntax errors or the problems of samples.
 */
export function withoutExplained(known: readonly Finding[], failures: readonly Finding[]): Finding[] {
  const all = [...known, ...failures];
  const kept = known.filter((finding) => !all.some((better) => explains(better, finding)));
  const errors = kept.filter(({ severity }) => severity === "error");
  const hasDeadLink = known.some(({ code }) => code === "dead_link");

  const isExplained = (failure: Finding): boolean => {
    if (failure.code === "foreign_tag") return false;
    // A sample finds the same dead links, without their lines.
    if (failure.code === "dead_link") return hasDeadLink;
    return errors.some((error) => isOnSameLine(error, failure) && (!error.path || error.path === failure.path));
  };
  return [...kept, ...failures.filter((failure) => !isExplained(failure))];
}
