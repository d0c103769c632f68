export { defineFilter, defineTag } from "./definitions.js";
export type { Context, Dialect, FilterDefinition, Parameter, Syntax, TagDefinition } from "./definitions.js";
export { DEFAULT_LIMITS, type Limits } from "./limits.js";
export { Liquid } from "./liquid.js";
export type {
  Analysis,
  CompileOptions,
  Data,
  DateOrder,
  Escape,
  Inspection,
  LiquidOptions,
  Mistake,
  Outcome,
  Partials,
  PartialSource,
  Printed,
  Reference,
  RenderOptions,
  Template,
} from "./options.js";
export { BadValue, LiquidError, type Position, type Problem, type ProblemCode } from "./problems.js";
export { fragment } from "./render/run-text.js";
export type { Token } from "./syntax/tokens.js";
export { dynamic, lazy } from "./values/lazy.js";
export { safeHtml } from "./values/markup.js";
