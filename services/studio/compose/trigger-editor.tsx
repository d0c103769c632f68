import { type ReactNode, useState } from "react";
import type { Attributes, Check, Template } from "../api/types.js";
import { useAnswer } from "../api/use-answer.js";
import { CodeEditor } from "../editor/code-editor.js";
import { isObject, parseObject } from "../editor/json-object.js";
import { formatValue } from "../format/text.js";
import { samplesOf } from "../templates/files.js";
import { Button } from "../ui/button.js";
import { Notice } from "../ui/notice.js";
import { Segmented } from "../ui/segmented.js";
import { type TriggerKey, triggerKeys, withField } from "./trigger-fields.js";

const VIEWS = ["Fields", "JSON"].map((value) => ({ value, label: value }));

interface Props {
  template: Template;
  value: string;
  onChange: (text: string) => void;
}

/** The data that all recipients share. It shows only for a template that reads some. */
export function TriggerEditor({ template: { name, files, digest }, value, onChange }: Props): ReactNode {
  const [view, setView] = useState("Fields");
  const contract = useAnswer<Check>("/check", { template: name }, digest).data?.contract;
  const keys = triggerKeys([...(contract?.required ?? []), ...(contract?.optional ?? [])]);
  if (keys.length === 0 && value === "") return null;

  const [firstSample = ""] = samplesOf(name, files).values();
  const example = parseObject(firstSample).value?.trigger;
  const { value: trigger, error } = parseObject(value);
  const write = (data: Attributes): void => onChange(JSON.stringify(data, null, 2));

  function field({ key, nested }: TriggerKey, data: Attributes): ReactNode {
    const text = formatValue(data[key]);
    const sample = isObject(example) ? formatValue(example[key]) : "";
    return (
      <label key={key} className="trigger-field">
        <code className="truncate">{key}</code>
        {nested || typeof data[key] === "object" ? (
          <button type="button" className="input truncate muted" onClick={() => setView("JSON")}>
            {text || "Edit as JSON"}
          </button>
        ) : (
          <input
            className="input"
            placeholder={sample && `Such as ${sample}`}
            value={text}
            onChange={({ target }) => write(withField(data, key, target.value))}
          />
        )}
      </label>
    );
  }

  return (
    <div className="field">
      <div className="row wrap">
        <span className="grow truncate">Shared data</span>
        {isObject(example) && (
          <Button variant="quiet" onClick={() => write(example)}>
            Use sample
          </Button>
        )}
        <Segmented label="Edit as" choices={VIEWS} value={trigger ? view : "JSON"} onChange={setView} />
      </div>
      {trigger && view === "Fields" ? (
        keys.map((key) => field(key, trigger))
      ) : (
        <CodeEditor
          label="Shared data"
          language="json"
          shape="lines"
          placeholder="{ }"
          value={value}
          onChange={onChange}
        />
      )}
      {error && <Notice tone="warn">{error.message}</Notice>}
    </div>
  );
}
