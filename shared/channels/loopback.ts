/** Whether a host name or address is this machine, where TLS protects nothing. */
export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** Whether a URL is https, or stays on this machine. */
export function isSecureUrl(written: string): boolean {
  const url = URL.parse(written);
  return url !== null && (url.protocol === "https:" || isLoopback(url.hostname));
}
