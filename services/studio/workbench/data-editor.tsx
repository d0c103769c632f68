import type { ReactNode } from "react";
import { CodeEditor } from "../editor/code-editor.js";
import { nameOf } from "../people/name.js";
import type { Changes } from "../templates/files.js";
import { Button } from "../ui/button.js";
import { Notice } from "../ui/notice.js";
import type { PreviewSource } from "./use-preview-data.js";

interface Props {
  name: string;
  source: PreviewSource;
  change: (changes: Changes) => void;
}

export function DataEditor({ name, source, change }: Props): ReactNode {
  const { json, jsonError, person, sample = "default" } = source;

  function keepAsSample(): void {
    change({ [`${name}/samples/${sample}.json`]: json });
    source.chooseSample(sample);
  }

  return (
    <>
      <div className="file-bar">
        <span className="muted">
          {person ? `${nameOf(person)} stands in for customer.` : "Edit this to try other data."}
        </span>
        <Button disabled={!source.edited || jsonError !== null} onClick={keepAsSample}>
          Keep in the sample
        </Button>
      </div>
      <CodeEditor label="Preview data" language="json" shape="file" value={json} onChange={source.editJson} />
      {jsonError && (
        <div className="padded">
          <Notice tone="warn">{jsonError.message}</Notice>
        </div>
      )}
    </>
  );
}
