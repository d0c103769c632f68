import type { Command } from "commander";
import { cancelSend } from "../../../shared/pipeline/sends/sends.js";
import { defineSteering } from "../steer.js";

export function define(command: Command): void {
  command.description("Skip what a send has not yet handed to a provider. This cannot be undone.");
  defineSteering(command, cancelSend, { urgent: true });
}
