import { stepKind } from "./kind.js";
import { condition } from "./values.js";

export const stopUnless = stepKind({
  keys: () => ({ stop_unless: condition }),
  compile({ stop_unless: written }, { fields, at }) {
    const holds = fields.condition([...at, "stop_unless"], written);
    return {
      action: { type: "stop_unless", holds },
      summary: `Stop unless ${written}`,
      goesOnIf: written,
      take(journey) {
        const goesOn = journey.evaluate(holds);
        if (goesOn) journey.next();
        else if (goesOn === false) journey.stop("stopped");
      },
    };
  },
});
