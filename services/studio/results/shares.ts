/** 0.125 becomes "12.5%". */
export function formatShare(share: number): string {
  return `${(share * 100).toFixed(1)}%`;
}

/** A difference between two shares, in percentage points: "+1.5". */
export function formatPoints(difference: number): string {
  return `${difference < 0 ? "" : "+"}${(difference * 100).toFixed(1)}`;
}
