import { stringify } from "yaml";
import type { Brand, MessageKind } from "../api/types.js";
import { button, heading, markupOf, PADDING, paragraph, row, wrap } from "../design/source/new-blocks.js";
import { type Files, manifestPath } from "./files.js";
import { STARTER_GREETING, STARTER_SENDER } from "./starter.js";

const CENTRED = ` align="center"${PADDING}`;
const ON_DARK = ` color="#ffffff"${CENTRED}`;
const OPENING = ' padding="32px 32px 12px"';
const GREETING = paragraph(`${STARTER_GREETING},`);

const story = (title: string): string[] => [heading(title, 18), paragraph("A line or two on why it is worth reading.")];

/** What a new email can start as. The layout gives it its fonts, colours, header and footer. */
export const DESIGNS = {
  letter: {
    label: "Letter",
    rows: [row([[GREETING, paragraph("Write your message here.")]], OPENING)],
  },
  newsletter: {
    label: "Newsletter",
    rows: [
      row(
        [[heading("This month’s news", 30), GREETING, paragraph("Open with what matters most."), markupOf("divider")]],
        OPENING,
      ),
      row([story("The first story"), story("The second story")]),
      row([[button("Read more", CENTRED)]]),
    ],
  },
  announcement: {
    label: "Announcement",
    rows: [
      row(
        [[heading("Something new is here", 36, ON_DARK), paragraph("Say what it is in one line.", ON_DARK)]],
        ' background-color="#1a1a21" padding="56px 32px"',
      ),
      row([[GREETING, paragraph("Tell people what has changed, and what it means for them.")]], OPENING),
      row([[button("See what is new", CENTRED)]]),
    ],
  },
};

export type DesignName = keyof typeof DESIGNS;

const UNSUBSCRIBE = row([
  [
    paragraph(
      '<a href="{% unsubscribe_url %}" style="color: inherit">Unsubscribe</a>',
      ` font-size="12px" color="#656573"${CENTRED}`,
    ),
  ],
]);

const PLAIN_HEAD = wrap("mj-head", "", [
  wrap("mj-attributes", "", [
    '<mj-all font-family="system-ui, sans-serif" />',
    '<mj-text font-size="16px" line-height="1.5" color="#1a1a21" />',
    '<mj-button font-size="16px" font-weight="600" background-color="#1a1a21" border-radius="8px" />',
  ]),
]);

export interface NewEmail {
  name: string;
  title: string;
  kind: MessageKind;
  design: DesignName;
  layout?: Brand["layouts"][number];
  /** Whether to end with an unsubscribe link, as a marketing email must if its layout has none. */
  unsubscribe?: boolean;
}

export function designedFiles(brand: Brand, { name, title, kind, design, layout, unsubscribe }: NewEmail): Files {
  const rows = [...DESIGNS[design].rows, ...(unsubscribe ? [UNSUBSCRIBE] : [])];
  const manifest = {
    title,
    kind,
    dialect: layout?.dialect === "dearly" ? undefined : layout?.dialect,
    email: {
      from: brand.from ?? STARTER_SENDER,
      // A subject is Liquid, and a title is not.
      subject: title.replace(/[{}]/g, "").trim() || name,
      layout: layout?.name,
      inline_css: true,
    },
  };
  const sample = { customer: { first_name: "Ada", last_name: "Okafor", email: "ada@example.com" } };
  return {
    ...brand.files,
    [manifestPath(name)]: stringify(manifest, {
      lineWidth: 0,
      defaultKeyType: "PLAIN",
      defaultStringType: "QUOTE_DOUBLE",
    }),
    [`${name}/email.mjml`]: `${layout ? rows.join("\n") : wrap("mjml", "", [PLAIN_HEAD, wrap("mj-body", "", rows)])}\n`,
    [`${name}/samples/default.json`]: `${JSON.stringify(sample, null, 2)}\n`,
  };
}
