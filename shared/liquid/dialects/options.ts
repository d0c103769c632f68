/** A translation, or its forms by plural category (`one`, `other`, ...). Groups of keys may nest. */
export type Translation = string | { [key: string]: Translation };

export type RecordKind = "post" | "user";

/** What some filters need to know about the project. */
export interface DialectOptions {
  /** The ISO 4217 code that money filters use when the template names none. Default: "USD". */
  currency?: string;
  /** The secret behind `encrypt` and `decrypt`. */
  encryptionKey?: string;
  /** The site's address, such as "https://example.com", for `absolute_url` and the other URL filters. */
  baseUrl?: string;
  /** Where `asset_url` finds files. Default: "/assets" below `baseUrl`. */
  assetUrl?: string;
  /**
   * The address of a resized image, with the placeholders `{url}` (the original, percent-encoded), `{path}` (its path),
   * `{width}`, `{height}` and `{options}` (every option, as a query string).
   */
  imageUrl?: string;
  /** Translations by locale, for the `lc` filters. */
  translations?: Record<string, Record<string, Translation>>;
  /** The locale of `lce` and `lcce`. Default: the render's. */
  editorLocale?: string;
  /** Records by kind and id, for `get_post`, `get_user` and `get_meta`. */
  records?: Partial<Record<RecordKind, Record<string, unknown>>>;
  /** Told each URL that `cio_link` prints, and whether it may be tracked and tagged. */
  onLink?: (url: string, wish: { track: boolean; utm: boolean }) => void;
  /** Finds a record that `records` does not hold. Rendering is synchronous, so it cannot fetch. */
  lookup?: (kind: RecordKind, id: string) => unknown;
}
