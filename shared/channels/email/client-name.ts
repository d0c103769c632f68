import { isIP } from "node:net";
import { hostname } from "node:os";
import type { SettingsOf } from "../settings.js";
import { domainOf } from "./address.js";

/** For a check of the connection, where no message gives a sender. RFC 6761 keeps this domain unused. */
const NO_NAME = "dearly.invalid";

/** The name to give in EHLO. Relays such as Google's refuse `[127.0.0.1]`, and a container's name has no domain. */
export function clientName(settings: SettingsOf<"smtp">, publicUrl?: string, sender = settings.return_path): string {
  const publicHost = publicUrl && URL.parse(publicUrl)?.hostname;
  const login = settings.user?.includes("@") ? domainOf(settings.user) : undefined;
  const names = [hostname(), publicHost, sender && domainOf(sender), settings.dkim?.domain, login];
  return settings.client_name ?? names.find(isFullName) ?? NO_NAME;
}

function isFullName(name: string | undefined): boolean {
  return name !== undefined && /^[a-z\d-]+(\.[a-z\d-]+)+$/i.test(name) && !isIP(name) && !/\blocalhost\b/i.test(name);
}
