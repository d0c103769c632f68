import { useState } from "react";
import type { Attributes, AudienceFields, Match, Upload } from "../api/types.js";
import { type Answer, useAnswer } from "../api/use-answer.js";
import { type Conditions, EVERYONE, filterOf, readConditions } from "../audience/conditions.js";
import { type UploadedFile, useUpload } from "../audience/use-upload.js";
import { formatValue } from "../format/text.js";
import { nameOf } from "../people/name.js";
import { may } from "../team/roles.js";
import type { PreviewData } from "../workbench/use-review.js";

export interface Member {
  label: string;
  data: PreviewData;
  /** Their row's own trigger data. */
  trigger?: Attributes;
}

export interface Audience {
  source: "file" | "filter";
  file: UploadedFile;
  conditions: Conditions;
  /** Who meets the conditions. Absent while one is unfinished. */
  matches: Answer<Match> | undefined;
  /** The audience as a request gives it. Absent while it is unfinished. */
  fields: AudienceFields | undefined;
  /** The first few people, to preview. */
  members: Member[];
  setSource: (source: Audience["source"]) => void;
  setConditions: (conditions: Conditions) => void;
}

function membersOfFile(upload: Upload | undefined): Member[] {
  return (upload?.rows ?? []).map(({ line, attributes, trigger }) => ({
    label: `Line ${line} · ${formatValue(attributes.email ?? attributes.phone ?? attributes.id)}`,
    data: { attributes },
    trigger,
  }));
}

function membersOfMatch(match: Match | undefined): Member[] {
  return (match?.examples ?? []).map((person) => ({ label: nameOf(person), data: { person: person.dearly_id } }));
}

export function useAudience(): Audience {
  const linked = readConditions(new URLSearchParams(location.search).get("who"));
  const [source, setSource] = useState<Audience["source"]>(linked || !may("editor") ? "filter" : "file");
  const [conditions, setConditions] = useState(linked ?? EVERYONE);
  const file = useUpload();

  const upload = file.ref;
  const filter = source === "filter" ? filterOf(conditions) : undefined;
  const matches = useAnswer<Match>("/people/match", filter && { filter });
  return {
    source,
    file,
    conditions,
    matches: filter && matches,
    fields: source === "file" ? upload && { upload } : filter && { filter },
    members:
      source === "file"
        ? membersOfFile(upload && file.upload)
        : membersOfMatch(matches.current ? matches.data : undefined),
    setSource,
    setConditions,
  };
}
