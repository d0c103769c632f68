import {
  commonValues,
  recentNames,
  recentPaths,
  sentTemplateNames,
  type Spelling,
} from "../../store/people/surveys.js";
import type { Dearly } from "../runtime/open.js";
import { loadSegments } from "./segments/catalog.js";

/** What a filter could name, going by the newest data. */
export async function filterNames(
  dearly: Dearly,
): Promise<Record<"attributes" | "events" | "templates" | "segments", string[]>> {
  const { db } = dearly;
  return {
    attributes: (await recentPaths(db, { scope: "person" }, "p.attributes")).sort(),
    events: (await recentNames(db, "event")).sort(),
    templates: (await sentTemplateNames(db)).sort(),
    segments: (await loadSegments(dearly)).all.map(({ name }) => name),
  };
}

export function attributeValues({ db }: Dearly, field: string): Promise<Spelling[]> {
  return commonValues(db, field.split("."));
}
