/** `count` of `size` did the thing that is measured. */
export interface Sample {
  size: number;
  count: number;
}

export interface Interval {
  low: number;
  high: number;
}

/** The normal quantile for 95%, on both sides. */
const Z = 1.959964;

export function rateOf({ size, count }: Sample): number {
  return size === 0 ? 0 : Math.min(1, count / size);
}

/** Wilson's 95% interval, which stays sound for small samples and for rates near 0. */
export function intervalOf(sample: Sample): Interval {
  const { size } = sample;
  if (size === 0) return { low: 0, high: 1 };
  const rate = rateOf(sample);
  const weight = Z ** 2 / size;
  const centre = (rate + weight / 2) / (1 + weight);
  const reach = Math.sqrt(weight * rate * (1 - rate) + weight ** 2 / 4) / (1 + weight);
  return { low: rate === 0 ? 0 : centre - reach, high: rate === 1 ? 1 : centre + reach };
}

/** How far one rate is above another, with Newcombe's 95% interval. */
export function differenceOf(sample: Sample, base: Sample): Interval & { difference: number } {
  const [a, b] = [rateOf(sample), rateOf(base)];
  const [ofA, ofB] = [intervalOf(sample), intervalOf(base)];
  return {
    difference: a - b,
    low: a - b - Math.hypot(a - ofA.low, ofB.high - b),
    high: a - b + Math.hypot(ofA.high - a, b - ofB.low),
  };
}

/** A pooled z-test with Yates's correction, which keeps small samples from naming a winner too often. */
function beats(a: Sample, b: Sample): boolean {
  if (a.size === 0 || b.size === 0) return false;
  const pooled = rateOf({ size: a.size + b.size, count: a.count + b.count });
  const inverse = 1 / a.size + 1 / b.size;
  return rateOf(a) - rateOf(b) - inverse / 2 > Z * Math.sqrt(pooled * (1 - pooled) * inverse);
}

/** The place of the arm that clearly beats every other, if there is one. */
export function clearWinner(arms: readonly Sample[]): number | undefined {
  const place = arms.findIndex((arm, own) => arms.every((other, at) => at === own || beats(arm, other)));
  return place < 0 || arms.length < 2 ? undefined : place;
}
