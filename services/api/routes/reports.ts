import type { FastifyReply } from "fastify";
import { z } from "zod";
import { reportCsv } from "../../../shared/pipeline/results/reports/csv.js";
import {
  getReport,
  listRecentResults,
  type ReportOptions,
  type ReportScope,
} from "../../../shared/pipeline/results/reports/report.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { getSend } from "../../../shared/pipeline/sends/sends.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentReport } from "../present/reports.js";
import { idParamsSchema, listOf, nameParamsSchema } from "../schemas/common.js";
import {
  campaignReportQuerySchema,
  type Report,
  reportQuerySchema,
  reportSchema,
  sendResultsSchema,
} from "../schemas/reports.js";

const route = section("Reports");

const FORMATS = [
  { ending: "", name: "", response: { 200: reportSchema } },
  { ending: ".csv", name: "Csv", response: { 200: { content: { "text/csv": { schema: z.string() } } } } },
];

export function reportRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/reports/recent",
    route("listRecentResults", "send", "What came of the ten newest marketing sends", {
      response: { 200: listOf(sendResultsSchema) },
    }),
    async () => {
      const items = [];
      for (const results of await listRecentResults(dearly)) {
        const { name, where } = await getSend(dearly, results.id);
        items.push({ ...results, name, where, at: results.at.toISOString() });
      }
      return { items };
    },
  );

  for (const { ending, name, response } of FORMATS) {
    const as = ending && ", as CSV";
    const answer = async (
      reply: FastifyReply,
      scope: ReportScope,
      options: ReportOptions,
    ): Promise<Report | string> => {
      const report = await getReport(dearly, scope, options);
      if (!ending) return presentReport(report);
      reply.type("text/csv; charset=utf-8").header("content-disposition", 'attachment; filename="report.csv"');
      return reportCsv(report);
    };
    const shared = { querystring: reportQuerySchema, response: response as object };

    api.get(
      `/v1/sends/:id/report${ending}`,
      route(`getSendReport${name}`, "send", `What came of a send${as}`, { ...shared, params: idParamsSchema }),
      ({ params, query }, reply) => answer(reply, { send: params.id }, query),
    );

    api.get(
      `/v1/campaigns/:name/report${ending}`,
      route(`getCampaignReport${name}`, "send", `What came of a campaign or a step${as}`, {
        ...shared,
        params: nameParamsSchema,
        querystring: campaignReportQuerySchema,
      }),
      ({ params, query }, reply) => answer(reply, { campaign: params.name, step: query.step }, query),
    );

    api.get(
      `/v1/templates/:name/report${ending}`,
      route(`getTemplateReport${name}`, "send", `What came of a template${as}`, {
        ...shared,
        params: nameParamsSchema,
      }),
      ({ params, query }, reply) => answer(reply, { template: params.name }, query),
    );
  }
}
