import type { Project } from "../../config/project.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import type { Profile } from "../../store/people/profiles.js";
import type { ProfileNeeds } from "../people/profiles.js";
import type { SendContext } from "../render/context.js";
import { resolveTemplate, type ResolvedTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels, chooseRoutes, PUSH, pushRouteFor, type Routes } from "../runtime/routes.js";
import { draftTest, type DraftTest } from "./arms.js";
import { fingerprintOf } from "./fingerprint.js";
import { Schedule } from "./schedule.js";
import type { SendRequest } from "./types.js";

/** A request that has been checked, with its template compiled and its providers chosen. Nothing is stored yet. */
export interface Draft {
  request: SendRequest;
  template: ResolvedTemplate;
  channels: Channel[];
  routes: Routes;
  schedule: Schedule;
  shared: SendContext;
  obeysUnsubscribes: boolean;
  /** Only of a request that may be a repeat. */
  fingerprint: string | null;
  test?: DraftTest;
}

const LONGEST_KEY = 500;
const MOST_ATTACHED_BYTES = 25 * 1024 * 1024;

export async function draftSend(dearly: Dearly, request: SendRequest, db: Queryable = dearly.db): Promise<Draft> {
  checkLimits(request);
  const schedule = new Schedule(dearly.project, request.at);
  const template = await resolveTemplate(dearly, request.template, db);
  const channels = chooseChannels(template.compiled, request.channels);
  const routes = chooseRoutes(dearly.project, template.compiled, channels);
  const { trigger, event, journey, campaign, deviceToken, tracked } = request;
  const mayRepeat = request.key !== undefined || request.reuseWithinMs !== undefined;
  return {
    request,
    template,
    channels,
    routes,
    test:
      request.versus || request.test ? await draftTest(dearly, { request, template, channels, routes }, db) : undefined,
    fingerprint: mayRepeat ? await fingerprintOf(request, template.source.name, channels) : null,
    schedule,
    // As workers will read it back, so that a preflight sees the same data.
    shared: storable(
      JSON.parse(JSON.stringify({ trigger, event, journey, campaign, deviceToken, tracked })),
    ) as SendContext,
    obeysUnsubscribes: template.compiled.kind === "marketing" || request.respectUnsubscribes === true,
  };
}

/** What `routesFor` must know of a profile. */
export function needsToRoute(drafts: readonly Draft[]): ProfileNeeds {
  return { withDevices: drafts.some(({ routes }) => routes.push === PUSH), withObjects: false };
}

/** Where each of one person's deliveries waits. */
export function routesFor(project: Project, draft: Draft, profile: Profile | undefined): [Channel, string][] {
  const { routes, template } = draft;
  const push = routes.push === PUSH && profile && pushRouteFor(project, template.compiled, profile.devices);
  return Object.entries(push ? { ...routes, push } : routes) as [Channel, string][];
}

function checkLimits({ key, attachments = [], expiresAfterMs }: SendRequest): void {
  if (key !== undefined && (key === "" || key.length > LONGEST_KEY || key.includes("\0"))) {
    throw new DearlyError("invalid_input", `An idempotency key is text of 1 to ${LONGEST_KEY} characters.`);
  }
  if (expiresAfterMs !== undefined && !(expiresAfterMs > 0 && expiresAfterMs < 1e13)) {
    throw new DearlyError("invalid_input", "The time until a send expires must be above zero and under 300 years.");
  }
  if (attachments.reduce((bytes, { content }) => bytes + content.length, 0) > MOST_ATTACHED_BYTES) {
    throw new DearlyError("too_large", "The attachments are over 25 MB together. Send links to them instead.");
  }
}
