import { decodeHTMLAttribute } from "entities";
import { detached, memo } from "../../core/memo.js";
import type { EmailMessage, Message, SmsMessage } from "../../core/messages.js";
import { refusesTracking, type Tracking, UTM_KEYS } from "../../core/tracking.js";
import { escapeHtml } from "../../liquid/escaping/encoders.js";
import { MAX_SMS_LENGTH } from "../channels/sms.js";
import { MAX_EMAIL_BYTES } from "../email/body.js";
import { FieldCompiler } from "../fields/compiler.js";
import { oneLine, tooLarge } from "../fields/readers.js";
import type { Run } from "../fields/run.js";
import { LocalFiles } from "../files.js";
import type { MessageLinks, RenderInput, Tracker } from "../types.js";
import type { Renderer, VariantSetting } from "../variants.js";
import { htmlRewriter, pixelPlace, pixelTag } from "./html-links.js";
import { fitsInToken, isWebUrl, rewriteText, withUtmTags } from "./urls.js";

/** Renders a message, and then gives its links their UTM tags and redirects, and its HTML a pixel. */
export type TrackingRenderer = (renderer: Renderer, run: Run, input: RenderInput) => ReturnType<Renderer>;

/** What a {% cio_link %} asks for. */
interface Wish {
  track: boolean;
  utm: boolean;
}

/** What one render's tags said of its links. */
interface Noted {
  consent?: MessageLinks;
  wishes: Map<string, Wish>;
}

export function compileTracking(tracking: Tracking, setting: VariantSetting): TrackingRenderer {
  const compilerFor = (channel: "email" | "sms"): FieldCompiler =>
    new FieldCompiler({
      ...setting,
      channel,
      locale: "",
      files: new LocalFiles(setting.source, ""),
      locate: (path) => setting.locate(path.length > 0 ? path : [channel]),
      localeOfField: () => undefined,
    });
  const { email, sms } = setting.manifest;
  const compilers = { email: compilerFor("email"), sms: compilerFor("sms") };
  const tags = UTM_KEYS.flatMap((key) => {
    const written = email || sms ? tracking.utm[key] : undefined;
    const field = compilers[email ? "email" : "sms"].field(["tracking", "utm", key], written, oneLine);
    return written === undefined ? [] : { name: `utm_${key}`, field };
  });
  const isSet = tracking.opens || tracking.clicks || tags.length > 0;
  const rewriteHtml = htmlRewriter();
  const taggerFor = memo((query) => memo((url) => withUtmTags(url, query), { areDetached: true }));
  const refuse = { email: email && compilers.email.refuser([]), sms: sms && compilers.sms.refuser([]) };

  function track(message: Message | undefined, run: Run, input: RenderInput, noted: Noted): Message | undefined {
    if (run.problems.length > 0) return message;
    if (message?.channel !== "email" && !(message?.channel === "sms" && noted.wishes.size > 0)) return message;

    let utm = "";
    for (const { name, field } of tags) {
      const value = field(run);
      if (value) utm += `${utm && "&"}${name}=${encodeURIComponent(value.toWellFormed())}`;
    }
    const [opens, clicks] = [input.tracked ?? tracking.opens, input.tracked ?? tracking.clicks];
    const tracker = opens || clicks ? input.tracker?.() : undefined;
    const links = new Links(noted, utm ? taggerFor(utm) : undefined, clicks ? tracker : undefined);

    if (message.channel === "sms") {
      const body = rewriteText(message.body, links.askedInText);
      if (body.length <= MAX_SMS_LENGTH) return { ...message, body } satisfies SmsMessage;
      return refuse.sms?.(run, tooLarge(body.length, MAX_SMS_LENGTH, "characters"));
    }
    const tracked = trackEmail(message, links, opens ? tracker : undefined);
    const { html = "", text } = tracked;
    const bytes = (html.length + text.length) * 3 > MAX_EMAIL_BYTES ? Buffer.byteLength(html + text) : 0;
    return bytes > MAX_EMAIL_BYTES ? refuse.email?.(run, tooLarge(bytes, MAX_EMAIL_BYTES, "bytes")) : tracked;
  }

  function trackEmail(message: EmailMessage, links: Links, opens: Tracker | undefined): EmailMessage {
    const { html, text } = message;
    if (html === undefined) return { ...message, text: rewriteText(text, links.askedInText, links.inText) };
    const end = opens ? pixelPlace(html) : html.length;
    const rewritten = rewriteHtml(html.slice(0, end), links.href);
    const ending = opens ? pixelTag(opens.pixel()) + rewriteHtml(html.slice(end), links.href) : "";
    // The text part is read by few, and shows its addresses, so it gets the tags and no redirects.
    const { tagged } = links;
    const plain = tagged.size > 0 ? rewriteText(text, (url) => tagged.get(url)) : text;
    return { ...message, html: rewritten + ending, text: plain };
  }

  return (renderer, run, input) => {
    if (!(input.tracked ?? isSet) || refusesTracking(input.customer)) return renderer(run);
    const noted: Noted = { wishes: new Map() };
    run.options.dialectOptions = Object.assign({}, run.options.dialectOptions, {
      messageLinks: () => (noted.consent ??= input.links()),
      onLink: (url: string, wish: Wish) =>
        noted.wishes.set(keyOf(url), wish).set(keyOf(decodeHTMLAttribute(url)), wish),
    });
    const made = renderer(run);
    return made instanceof Promise
      ? made.then((done) => track(done, run, input, noted))
      : track(made, run, input, noted);
  };
}

/** What becomes of each link in one message. */
class Links {
  /** The links that got UTM tags, with what they became. */
  readonly tagged = new Map<string, string>();

  constructor(
    private readonly noted: Noted,
    private readonly tag: ((url: string) => string) | undefined,
    private readonly tracker: Tracker | undefined,
  ) {}

  readonly inText = (url: string): string | undefined =>
    isWebUrl(url) ? this.rewrite(detached(url), (plain) => plain) : undefined;

  /** Nothing for an address that no tag asked for. */
  readonly askedInText = (url: string): string | undefined => this.wishFor(url) && this.inText(url);

  readonly href = (url: string): string | undefined =>
    this.rewrite(url, (plain) => (plain === url ? undefined : escapeHtml(plain)));

  /** `write` is for an address that gets no redirect. */
  private rewrite(url: string, write: (plain: string) => string | undefined): string | undefined {
    if (this.isOurs(url)) return write(url);
    const wish = this.wishFor(url);
    const destination = this.tag && wish?.utm !== false ? this.tag(url) : url;
    if (destination !== url) this.tagged.set(url, destination);
    const tracker = wish?.track !== false && fitsInToken(destination) ? this.tracker : undefined;
    return tracker ? tracker.link(destination) : write(destination);
  }

  private wishFor(url: string): Wish | undefined {
    const { wishes } = this.noted;
    return wishes.size > 0 ? wishes.get(keyOf(url)) : undefined;
  }

  private isOurs(url: string): boolean {
    const { consent } = this.noted;
    if (!consent) return false;
    if (url.startsWith(consent.unsubscribe) || url.startsWith(consent.preferences)) return true;
    return url.includes("view") && url.startsWith(consent.viewInBrowser);
  }
}

/** Printing a URL in an attribute may encode some of its characters. */
function keyOf(url: string): string {
  try {
    return decodeURI(url.trim());
  } catch {
    return url.trim();
  }
}
