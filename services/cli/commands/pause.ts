import type { Command } from "commander";
import { pauseSend } from "../../../shared/pipeline/sends/sends.js";
import { defineSteering } from "../steer.js";

export function define(command: Command): void {
  defineSteering(command.description("Hold back what a send has not yet handed to a provider."), pauseSend, {
    urgent: true,
  });
}
