import { contractTypes } from "../../../shared/pipeline/rehearsal/contract-types.js";
import { defineTask } from "./task.js";

export const writeTypes = defineTask({
  // It compiles every template.
  isSmall: () => false,
  run: async (dearly, _input: null) => ({ typescript: await contractTypes(dearly) }),
});
