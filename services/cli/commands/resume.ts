import type { Command } from "commander";
import { queueStats } from "../../../shared/pipeline/results/queue-stats.js";
import { resumeSend } from "../../../shared/pipeline/sends/sends.js";
import { DEARLY } from "../installation.js";
import { defineSteering } from "../steer.js";
import { stderr } from "../terminal/screen.js";
import { MARKS } from "../terminal/text.js";

export function define(command: Command): void {
  defineSteering(command.description("Resume a paused send. Workers do the sending."), async (dearly, id) => {
    const send = await resumeSend(dearly, id);
    if (send.counts.queued > 0 && (await queueStats(dearly)).workers === 0) {
      stderr.line(MARKS.warning, ` No worker is running. Start one with: ${DEARLY} worker`);
    }
    return send;
  });
}
