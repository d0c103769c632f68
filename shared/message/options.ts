import type { Channel } from "../core/vocabulary.js";
import type { DialectOptions } from "../liquid/dialects/options.js";
import type { LiquidOptions } from "../liquid/options.js";
import type { TracePoint, Tracer } from "../liquid/trace.js";
import type { RenderSettings } from "./types.js";

export interface CompileOptions extends RenderSettings, Pick<LiquidOptions, "filters" | "tags" | "limits"> {
  /** The names of the context roots that plugins add. */
  roots?: readonly string[];
  dialectOptions?: DialectOptions;
  /** The project's subscription topics, for the names that people see. */
  topics?: Readonly<Record<string, { name: string }>>;
  /** @internal Set by `compileTraced`. Positions are in the author's own files. */
  tracer?: (channel: Channel, ...point: Parameters<Tracer>) => TracePoint;
}
