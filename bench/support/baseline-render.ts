import { Liquid } from "liquidjs";
import mjml from "mjml";
import type { Attributes } from "../../shared/core/vocabulary.js";
import type { Receipt } from "./receipt.js";

export type Baseline = "usual" | "tuned";
type Render = (context: Attributes) => Promise<{ subject: string; html: string }>;

/** LiquidJS, parsed once, with MJML after it for each recipient (usual) or before it once (tuned). */
export async function baselineRenderer(baseline: Baseline, receipt: Receipt): Promise<Render> {
  const liquid = new Liquid({ cache: true });
  const subject = liquid.parse(receipt.subject);
  const body = liquid.parse(baseline === "usual" ? receipt.mjml : (await mjml(receipt.mjml)).html);
  return async (context) => {
    const rendered = liquid.renderSync(body, context) as string;
    return {
      subject: liquid.renderSync(subject, context) as string,
      html: baseline === "usual" ? (await mjml(rendered)).html : rendered,
    };
  };
}
