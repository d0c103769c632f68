import type { Project } from "../../../config/project.js";
import type { Journey } from "../../campaigns/journey.js";
import { evaluate, withRoots } from "../../campaigns/scope.js";
import type { Field } from "../../campaigns/types.js";

/** Takes a journey through a webhook step without the call, and says what that assumed. */
export function answerFromSample(project: Project, journey: Journey): string | undefined {
  const { step } = journey;
  if (step?.action.type !== "webhook") return undefined;
  const { url, headers, body, set, sample } = step.action;
  journey.rest("waiting");
  journey.wake();

  // A problem may quote a value, and whoever simulates need not be allowed the secrets.
  const secrets = Object.fromEntries(Object.keys(project.secrets).map((name) => [name, "secret"]));
  const request: Field<unknown>[] = [url, headers, body];
  if (!journey.evaluate((scope) => request.map((field) => field(withRoots(scope, { secrets }))))) return undefined;

  const read: typeof set = (scope) => set(withRoots(scope, { response: sample === undefined ? {} : sample }));
  const lead = `The webhook of step ${step.number} is not called`;
  if (
    sample === undefined &&
    evaluate(project, journey.person, journey.context, read, journey.now).problems.length > 0
  ) {
    journey.stop("stopped");
    return `${lead}, and its set needs an answer, so journeys are not followed past it. Give the webhook a sample.`;
  }
  journey.setAndGoOn(read);
  return `${lead}, and is taken to succeed with ${sample === undefined ? "an empty answer" : "its sample"}.`;
}
