import type { ReactNode } from "react";
import type { Check, Template } from "../api/types.js";
import { useAnswer } from "../api/use-answer.js";
import { CodeEditor } from "../editor/code-editor.js";
import { parseObject } from "../editor/json-object.js";
import { samplesOf } from "../templates/files.js";
import { Button } from "../ui/button.js";
import { Notice } from "../ui/notice.js";

interface Props {
  template: Template;
  value: string;
  onChange: (text: string) => void;
}

/** The data that all recipients share. It shows only for a template that reads some. */
export function TriggerEditor({ template: { name, files, digest }, value, onChange }: Props): ReactNode {
  const contract = useAnswer<Check>("/check", { template: name }, digest).query.data?.contract;
  const paths = [...(contract?.required ?? []), ...(contract?.optional ?? [])];
  const keys = [...new Set(paths.flatMap((path) => /^trigger\.(\w+)/.exec(path)?.[1] ?? []))];
  if (keys.length === 0 && value === "") return null;

  const [firstSample = ""] = samplesOf(name, files).values();
  const example = parseObject(firstSample).value?.trigger;
  const { error } = parseObject(value);

  return (
    <div className="field">
      <div className="row spread">
        Shared data
        {example !== undefined && (
          <Button variant="quiet" onClick={() => onChange(JSON.stringify(example, null, 2))}>
            Fill in from the sample
          </Button>
        )}
      </div>
      <CodeEditor
        label="Shared data"
        language="json"
        shape="lines"
        placeholder="{ }"
        value={value}
        onChange={onChange}
      />
      <p className="muted small">
        JSON, which the template reads as <code>trigger</code>: {keys.join(", ")}
      </p>
      {error && <Notice tone="warn">{error.message}</Notice>}
    </div>
  );
}
