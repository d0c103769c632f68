import type { z } from "zod";
import { simulate } from "../../../shared/pipeline/rehearsal/simulation/simulate.js";
import { withRows } from "../audiences/resolve.js";
import { presentSimulation } from "../present/simulation.js";
import type { simulationRequestSchema } from "../schemas/simulation.js";
import { defineTask } from "./task.js";

export const simulateCampaign = defineTask({
  // A few events can make many messages.
  isSmall: () => false,
  run(dearly, { since, people: to, upload, ...request }: z.output<typeof simulationRequestSchema>, { signal }) {
    return withRows(dearly, { to, upload }, async (people) =>
      presentSimulation(
        await simulate(
          dearly,
          { ...request, sinceMs: since, people },
          { signal, allowManyRequests: request.allow_many_requests },
        ),
      ),
    );
  },
});
