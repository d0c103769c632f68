import type { FastifyReply } from "fastify";
import type { Project } from "../../../shared/config/project.js";
import { languageFor } from "./language.js";
import { html, sendPage } from "./page.js";

export type Apology = "broken" | "gone" | "error";

/** A link that fails names no one, so the page is in the browser's language. */
export function sendApology(project: Project, reply: FastifyReply, status: number, kind: Apology): FastifyReply {
  const language = languageFor(project, reply.request.headers["accept-language"]);
  const { words } = language;
  const page = { title: words[kind], body: html`<p>${words[`${kind}_help`]}</p>` };
  return sendPage(reply.code(status), page, language, project.pages);
}
