export function percentile(values: readonly number[], share: number): number {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.max(0, Math.ceil(sorted.length * share) - 1)] ?? Number.NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");

/** A benchmark that did less work than it claims must not report a figure. */
export function expectCount(what: string, actual: number | undefined, expected: number): void {
  if (actual !== expected) throw new Error(`Expected ${expected} ${what}, but counted ${actual}`);
}
