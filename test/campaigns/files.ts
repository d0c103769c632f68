import { stringify } from "yaml";

/** A template whose email is this text. */
export const template = (name: string, body: string) => ({
  [`templates/${name}/template.yaml`]: "kind: transactional\nemail: { from: shop@example.com, subject: News }\n",
  [`templates/${name}/email.txt`]: body,
});

export const campaign = (name: string, definition: object | string) => ({
  [`campaigns/${name}.yaml`]: typeof definition === "string" ? definition : stringify(definition),
});
