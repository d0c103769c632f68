import { domainToASCII } from "node:url";

const ATOMS = /^[\w.!#$%&'*+/=?^`{|}~\u00a1-\uffff-]+$/;
const QUOTED = /^"[ !#-;=?-[\]-~]+"$/;
const DOMAIN = /^[\w.-]+$/;

export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

export class UnsendableAddress extends Error {}

/** An address as SMTP and headers carry it, with its domain in ASCII. Throws for text that could break out of either. */
export function wireAddress(address: string): string {
  const at = address.lastIndexOf("@");
  const local = address.slice(0, Math.max(at, 0));
  const domain = isAscii(address) ? domainOf(address) : domainToASCII(domainOf(address));
  if (!(ATOMS.test(local) || QUOTED.test(local)) || !DOMAIN.test(domain)) {
    throw new UnsendableAddress(`${JSON.stringify(address)} is not an email address`);
  }
  return `${local}@${domain}`;
}

export function domainOf(address: string): string {
  return address.slice(address.lastIndexOf("@") + 1);
}
