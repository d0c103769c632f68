import type { Design } from "../design/use-design.js";
import type { Vocabulary } from "../editor/completion.js";
import type { Finding } from "../editor/marks.js";
import type { Changes } from "../templates/files.js";
import type { Outline } from "./outline.js";

/** What every editor of a template needs. */
export interface Editing {
  outline: Outline;
  /** Absent while the text is ahead of its last check. */
  findings?: readonly Finding[];
  reveal?: Finding;
  vocabulary: Vocabulary;
  /** Absent where an email is edited only as code. */
  design?: Design;
  change: (changes: Changes) => void;
}
