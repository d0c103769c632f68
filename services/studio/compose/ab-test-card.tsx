import type { ReactNode } from "react";
import { useTemplates } from "../api/resources.js";
import type { Template } from "../api/types.js";
import { Card } from "../ui/card.js";
import type { Choice } from "../ui/choice.js";
import { Notice } from "../ui/notice.js";
import { Segmented } from "../ui/segmented.js";
import { Select } from "../ui/select.js";
import { type AbTest, describeTest, describeWait, NEW_TEST } from "./ab-test.js";

const SWITCH = [
  { value: "off", label: "Off" },
  { value: "on", label: "On" },
];
const MEASURES: Choice<AbTest["by"]>[] = [
  { value: "clicks", label: "Clicks" },
  { value: "opens", label: "Opens" },
];
const SHARES = [10, 20, 30, 50];
const WAITS = ["1h", "2h", "4h", "8h", "24h", "48h", "168h"];
/** The send's own template is A. */
const ARMS = [..."BCDEFGH"];

interface Props {
  template: Template | undefined;
  test: AbTest | undefined;
  onChange: (test: AbTest | undefined) => void;
}

export function AbTestCard({ template, test, onChange }: Props): ReactNode {
  const toggle = (
    <Segmented
      label="A/B test"
      choices={SWITCH}
      value={test ? "on" : "off"}
      onChange={(state) => onChange(state === "on" ? (test ?? NEW_TEST) : undefined)}
    />
  );
  return (
    <Card title="A/B test" actions={toggle}>
      {test ? (
        <TestFields template={template} test={test} onChange={onChange} />
      ) : (
        <p className="muted">Try another template on some people, and send the better one to the rest.</p>
      )}
    </Card>
  );
}

function TestFields({ template, test, onChange }: Props & { test: AbTest }): ReactNode {
  const { versus, percent, pickAfter } = test;
  const templates = useTemplates().data?.items;
  const others = (templates ?? []).filter(
    ({ name, kind }) => versus.includes(name) || (name !== template?.name && kind === (template?.kind ?? kind)),
  );
  if (templates && others.length === 0)
    return <Notice>There is no other template of this kind. Under Templates, start a new one from a copy.</Notice>;

  function arm(letter: string, place: number): ReactNode {
    const free = others.filter(({ name }) => name === versus[place] || !versus.includes(name));
    if (free.length === 0) return null;
    return (
      <Select
        key={letter}
        labelled
        label={`Template ${letter}`}
        choices={[
          { value: "", label: place === 0 ? "Choose a template" : "None" },
          ...free.map(({ name, title }) => ({ value: name, label: title || name })),
        ]}
        value={versus[place] ?? ""}
        onChange={(name) => onChange({ ...test, versus: versus.toSpliced(place, 1, name).filter(Boolean) })}
      />
    );
  }

  const shares = [...new Set([...SHARES, percent ?? []].flat())].map((share) => ({
    value: String(share),
    label: `${share}% of people`,
  }));
  return (
    <>
      <div className="field-grid">{ARMS.slice(0, versus.length + 1).map(arm)}</div>
      <div className="field-grid">
        <Select
          labelled
          label="Test on"
          choices={[...shares, { value: "", label: "Everyone" }]}
          value={String(percent ?? "")}
          onChange={(share) => onChange({ ...test, percent: share ? Number(share) : undefined })}
        />
        {percent !== undefined && (
          <Select
            labelled
            label="Pick after"
            choices={[...new Set([...WAITS, pickAfter])].map((value) => ({ value, label: describeWait(value) }))}
            value={pickAfter}
            onChange={(wait) => onChange({ ...test, pickAfter: wait })}
          />
        )}
        <Select
          labelled
          label="Judge by"
          choices={MEASURES}
          value={test.by}
          onChange={(by) => onChange({ ...test, by })}
        />
      </div>
      <p className="muted small">{describeTest(test)}</p>
    </>
  );
}
