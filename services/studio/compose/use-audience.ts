import { useState } from "react";
import type { AudienceFields } from "../api/types.js";
import { type Conditions, filterOf } from "../audience/conditions.js";
import { type UploadedFile, useUpload } from "../audience/use-upload.js";

export interface Audience {
  source: "file" | "filter";
  file: UploadedFile;
  conditions: Conditions;
  /** The audience as a request gives it. Absent while it is unfinished. */
  fields: AudienceFields | undefined;
  setSource: (source: Audience["source"]) => void;
  setConditions: (conditions: Conditions) => void;
}

export function useAudience(): Audience {
  const [source, setSource] = useState<Audience["source"]>("file");
  const [conditions, setConditions] = useState<Conditions>({ match: "and", list: [] });
  const file = useUpload();

  const upload = file.unsettled ? undefined : file.ref;
  const filter = filterOf(conditions);
  const fields = source === "file" ? upload && { upload } : filter && { filter };
  return { source, file, conditions, fields, setSource, setConditions };
}
