import { parseFilter } from "../../../shared/audience/filter.js";
import { exportPerson } from "../../../shared/pipeline/ingest/export.js";
import { requirePerson } from "../../../shared/pipeline/people/find.js";
import { listEvents, listPeople, startingWith } from "../../../shared/pipeline/people/records.js";
import { narrowed } from "../../../shared/pipeline/people/segments/match.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { readCursor } from "../../../shared/pipeline/runtime/paging.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { pageOfRows } from "../present/page.js";
import { loadPersonDetail, presentEvent, presentPerson } from "../present/people.js";
import { pageOf, pageQuerySchema } from "../schemas/common.js";
import {
  eventSchema,
  exportSchema,
  peopleQuerySchema,
  personDetailSchema,
  personParamsSchema,
  personSchema,
} from "../schemas/people.js";

const route = section("People");
const params = personParamsSchema;
const EVERYONE = { sql: "true", values: [] };

/** The routes that read about people. */
export function peopleRoutes(api: Api, dearly: Dearly): void {
  const { db } = dearly;

  api.get(
    "/v1/people",
    route("listPeople", "admin", "List or search people", {
      querystring: peopleQuerySchema,
      response: { 200: pageOf(personSchema) },
    }),
    async ({ query }) => {
      const searched = query.q ? startingWith(query.q) : EVERYONE;
      const condition = query.filter ? await narrowed(dearly, searched, parseFilter(query.filter)) : searched;
      const rows = await listPeople(dearly, condition, { before: readCursor(query), limit: query.limit + 1 });
      return pageOfRows(rows, query.limit, ({ id }) => id, presentPerson);
    },
  );

  api.get(
    "/v1/people/:person",
    route("getPerson", "admin", "Read a person", { params, response: { 200: personDetailSchema } }),
    async ({ params }) => loadPersonDetail(dearly, await requirePerson(db, params.person)),
  );

  api.get(
    "/v1/people/:person/events",
    route("listPersonEvents", "admin", "List a person's events", {
      params,
      querystring: pageQuerySchema,
      response: { 200: pageOf(eventSchema) },
    }),
    async ({ params, query }) => {
      const { id } = await requirePerson(db, params.person);
      const rows = await listEvents(dearly, id, { before: readCursor(query), limit: query.limit + 1 });
      return pageOfRows(rows, query.limit, ({ position }) => position, presentEvent);
    },
  );

  api.get(
    "/v1/people/:person/export",
    route("exportPerson", "admin", "Export all that is stored about a person", {
      params,
      response: { 200: exportSchema },
    }),
    async ({ params }) => {
      const { profiles, events, records } = await exportPerson(dearly, params.person);
      const [person = null, ...others] = await Promise.all(
        profiles.map((profile) => loadPersonDetail(dearly, profile)),
      );
      return { person, other_profiles: others, events: events.map(presentEvent), ...records };
    },
  );
}
