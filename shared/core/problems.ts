import type { Channel } from "./vocabulary.js";

/** One thing wrong with a file, a template or the data given to it. */
export interface Problem {
  code: string;
  /** What is wrong, such as "customer.first_name is missing". */
  message: string;
  /** What to do about it. */
  hint?: string;
  /** The data path, such as "trigger.items[2].name". */
  path?: string;
  channel?: Channel;
  /** The message field, such as "subject" or "html". */
  field?: string;
  /** Relative to the project folder. */
  file?: string;
  /** Counted from 1. */
  line?: number;
  /** Counted from 1. */
  column?: number;
  /** How many characters to underline. */
  length?: number;
}
