export const dialectNames = [
  "dearly",
  "shopify",
  "liquidjs",
  "customerio",
  "onesignal",
  "knock",
  "ortto",
  "zeta",
  "cast",
  "superwall",
  "voog",
  "twentythree",
  "oqo",
  "guss",
  "vector",
  "extension-kit",
] as const;

export type DialectName = (typeof dialectNames)[number];
