import { z } from "zod";
import { isSecureUrl } from "../channels/loopback.js";
import { emailAddress } from "./alerts.js";
import { httpUrl } from "./values.js";

export const teammatesSchema = z.strictObject({
  url: httpUrl
    .refine((url) => !URL.canParse(url) || isSecureUrl(url), "must use https, since its links sign people in")
    .refine((url) => !/[?#@]/.test(url), "must have no login, query or fragment")
    .optional()
    .describe("Where teammates reach this installation. By default, public_url."),
  from: emailAddress.optional().describe("The sender of invitations and sign-in links."),
});
