import { IMAGE_ID } from "../core/image.js";
import { type Context, defineTag, type TagDefinition } from "../liquid/definitions.js";
import { BadValue } from "../liquid/problems.js";

/** Prints an uploaded image's address, so that a template holds no host name. */
export function imageTag(baseOf: (context: Context) => string): TagDefinition {
  return defineTag({
    parameters: [{ name: "id", type: "text" }],
    run([id], context) {
      if (IMAGE_ID.test(id)) return `${baseOf(context)}/${id}`;
      throw new BadValue("needs the id of an uploaded image", { hint: "`dearly images` lists them." });
    },
  });
}
