/** The studio's pages load from this server alone. The nonce admits the style sheet that CodeMirror writes. */
export function pagePolicy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "font-src 'self'",
    "connect-src 'self'",
    "frame-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/**
 * Email needs inline styles, and a srcdoc frame would inherit the page's ban on them. So previews are written into a
 * blank page of their own, under this policy. It runs no script, and loads remote images only when asked to.
 */
export function framePolicy(remoteImages: boolean): string {
  return [
    "sandbox allow-same-origin",
    "default-src 'none'",
    "style-src 'unsafe-inline'",
    remoteImages ? "img-src data: https:" : "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join("; ");
}
