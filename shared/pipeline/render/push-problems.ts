import { keyReservedByFcm } from "../../channels/push/payloads.js";
import type { Project } from "../../config/project.js";
import type { Message } from "../../core/messages.js";
import type { Problem } from "../../core/problems.js";
import type { Device } from "../../core/vocabulary.js";
import type { CompiledTemplate } from "../../message/types.js";
import { pushProviderFor } from "../runtime/routes.js";

/** What the provider of one of these devices is sure to refuse, though other push services take it. */
export function pushProblem(
  project: Project,
  template: CompiledTemplate,
  message: Message,
  devices: readonly Device[],
): Problem | undefined {
  const key = message.channel === "push" ? keyReservedByFcm(message) : undefined;
  if (key === undefined) return undefined;
  const providers = devices.flatMap((device) => pushProviderFor(project, template, device) ?? []);
  if (!providers.some((name) => project.providers[name]?.type === "fcm")) return undefined;
  return {
    code: "bad_value",
    channel: "push",
    field: `data.${key}`,
    message: `FCM reserves the data key ${JSON.stringify(key)}`,
    hint: "Give it another name, in the template and in the app.",
  };
}
