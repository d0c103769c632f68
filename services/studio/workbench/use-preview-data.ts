import { useState } from "react";
import type { Attributes, Person } from "../api/types.js";
import { isObject, parseObject } from "../editor/json-object.js";
import { samplesOf } from "../templates/files.js";
import type { Outline } from "./outline.js";
import type { PreviewData } from "./use-review.js";

export interface PreviewSource {
  samples: string[];
  sample: string | undefined;
  /** The context as JSON text: the sample's, until it is edited. */
  json: string;
  edited: boolean;
  jsonError: Error | null;
  person: Person | undefined;
  /** What to ask the API to render. */
  data: PreviewData;
  chooseSample: (name: string) => void;
  choosePerson: (person: Person | undefined) => void;
  editJson: (text: string) => void;
}

function withLocale(context: Attributes, locale: string): Attributes {
  return locale ? { ...context, customer: { ...(isObject(context.customer) && context.customer), locale } } : context;
}

/** Who the preview is for: a sample, edited JSON or a stored person, speaking the language being edited. */
export function usePreviewData({ name, files }: Outline, locale: string): PreviewSource {
  const [chosen, setChosen] = useState<string>();
  const [edit, setEdit] = useState<{ text: string; lastValid: Attributes }>();
  const [person, setPerson] = useState<Person>();

  const samples = samplesOf(name, files);
  const sample = chosen !== undefined && samples.has(chosen) ? chosen : [...samples.keys()][0];
  const json = edit?.text ?? samples.get(sample ?? "") ?? '{\n  "customer": {}\n}\n';
  const parsed = parseObject(json);
  const context = parsed.value ?? edit?.lastValid ?? {};

  return {
    samples: [...samples.keys()],
    sample,
    json,
    edited: edit !== undefined,
    jsonError: parsed.error ?? null,
    person,
    data: person
      ? { context, person: person.dearly_id, attributes: locale ? { locale } : undefined }
      : { context: withLocale(context, locale) },
    chooseSample: (picked) => {
      setChosen(picked);
      setEdit(undefined);
      setPerson(undefined);
    },
    choosePerson: setPerson,
    editJson: (text) => setEdit({ text, lastValid: parseObject(text).value ?? context }),
  };
}
