import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { Word } from "../../../shared/config/pages.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { deliveryOfToken, subjectOfToken } from "../../../shared/pipeline/consent/links.js";
import {
  findPreferences,
  savePreferences,
  unsubscribeByLink,
  unsubscribeFromAll,
} from "../../../shared/pipeline/consent/preferences.js";
import { readerLocale } from "../../../shared/pipeline/consent/reader-locale.js";
import { countUnsubscribe } from "../../../shared/pipeline/results/unsubscribes.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { showDelivery } from "../../../shared/pipeline/sends/deliveries.js";
import { problemOf } from "../http/problems.js";
import { type Apology, sendApology } from "./apology.js";
import { fieldOf, preferencesPage, unsubscribedPage, unsubscribePage, type Visit } from "./consent-pages.js";
import { languageFor } from "./language.js";
import { type Page, sendPage, sendPrivately } from "./page.js";
import { PUBLIC, type PublicRoute } from "./route.js";

type Link = PublicRoute<"token">;

/** A message shares its origin with the studio, so the sandbox gives it one of its own, with no script or form. */
const MESSAGE_POLICY =
  "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; " +
  "img-src * data:; font-src * data:; style-src * 'unsafe-inline'";

/** The pages behind the links in messages. Scanners follow links, so only a POST changes anything. */
export function linkRoutes(api: FastifyInstance, dearly: Dearly): void {
  const { project, db } = dearly;
  const apologize = (reply: FastifyReply, status: number, kind: Apology): FastifyReply =>
    sendApology(project, reply, status, kind);
  api.setErrorHandler((error, request, reply) => apologize(reply, problemOf(error, request).status, "error"));

  const page =
    (make: (visit: Visit, form: URLSearchParams) => Page | Promise<Page>) =>
    async ({ params: { token }, body, headers }: FastifyRequest<Link>, reply: FastifyReply) => {
      const subject = await subjectOfToken(dearly, token);
      if (!subject) return apologize(reply, 404, "broken");
      const language = languageFor(project, headers["accept-language"], await readerLocale(dearly, subject));
      return sendPage(
        reply,
        await make({ project, subject, token, language }, new URLSearchParams(body)),
        language,
        project.pages,
      );
    };
  const showPreferences = async (visit: Visit, notice?: Word): Promise<Page> =>
    preferencesPage(visit, await findPreferences(project, db, visit.subject), notice);

  api.get<Link>("/u/:token", PUBLIC, page(unsubscribePage));

  // Mailbox providers spell the one-click body in several ways, and the token is all the proof there is in any.
  api.post<Link>(
    "/u/:token",
    PUBLIC,
    page(async (visit, form) => {
      await unsubscribeByLink(dearly, visit.subject, form.get("from") === "page" ? "link" : "one_click");
      await countUnsubscribe(dearly, visit.subject);
      return unsubscribedPage(visit);
    }),
  );

  api.get<Link>(
    "/preferences/:token",
    PUBLIC,
    page((visit) => showPreferences(visit)),
  );

  api.post<Link>(
    "/preferences/:token",
    PUBLIC,
    page(async (visit, form) => {
      if (form.has("leave")) {
        await unsubscribeFromAll(dearly, visit.subject);
        await countUnsubscribe(dearly, visit.subject);
        return showPreferences(visit, "left_all");
      }
      const hasLeft = await savePreferences(dearly, visit.subject, (preference) => {
        const field = fieldOf(preference);
        return form.getAll("shown").includes(field) ? form.getAll("on").includes(field) : undefined;
      });
      if (hasLeft) await countUnsubscribe(dearly, visit.subject);
      return showPreferences(visit, "saved");
    }),
  );

  api.get<Link>("/view/:token", PUBLIC, async ({ params }, reply) => {
    const id = await deliveryOfToken(dearly, params.token);
    if (id === undefined) return apologize(reply, 404, "broken");
    if (id === null) return apologize(reply, 410, "gone");
    const shown = await showDelivery(dearly, id).catch((error: unknown) => {
      if (error instanceof DearlyError && error.code === "not_found") return undefined;
      throw error;
    });
    // The page is the message itself, which a line about releases would only make stranger to its reader.
    if (shown?.note) reply.header("dearly-note", shown.note);
    const message = shown?.ok ? shown.message : undefined;
    if (message?.channel === "email" && message.html !== undefined) {
      return sendPrivately(reply, "text/html", MESSAGE_POLICY, message.html);
    }
    const text = message?.channel === "email" ? message.text : message?.body;
    if (typeof text === "string") return sendPrivately(reply, "text/plain", MESSAGE_POLICY, text);
    return apologize(reply, 410, "gone");
  });
}
