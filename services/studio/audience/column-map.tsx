import { ArrowRight, X } from "lucide-react";
import { Fragment, type ReactNode, useState } from "react";
import type { Attributes, Upload } from "../api/types.js";
import { formatValue } from "../format/text.js";
import { Button } from "../ui/button.js";
import { CommittedInput } from "../ui/committed-input.js";
import type { UploadedFile } from "./use-upload.js";

const LEFT_OUT = "-";
const TYPED_KEY = /:(text|json|boolean|attribute)$/;

function examplesOf({ rows }: Upload, key: string): string {
  const step = (value: unknown, name: string): unknown => (value as Attributes | null)?.[name];
  const values = rows.map(({ attributes, trigger }) => key.split(".").reduce(step, { ...attributes, trigger }));
  return [...new Set(values.map(formatValue).filter(Boolean))].slice(0, 3).join(", ") || "Empty in the first rows";
}

/** Each column of a file beside the key that a template knows it by. */
export function ColumnMap({ upload, file }: { upload: Upload; file: UploadedFile }): ReactNode {
  const map = new Map(Object.entries(file.options.map ?? {}));
  // A reading does not list the columns that were left out, so their places are remembered here.
  const [seen, setSeen] = useState<string[]>([]);
  const unseen = upload.columns.map(({ heading }) => heading).filter((heading) => !seen.includes(heading));
  if (unseen.length > 0) setSeen([...new Set([...seen, ...unseen])]);

  function rename(heading: string, key: string): void {
    const others = [...map].filter(([other]) => other !== heading);
    file.reread({ ...file.options, map: Object.fromEntries(key ? [...others, [heading, key]] : others) });
  }

  function row(heading: string, key: string, index: number): ReactNode {
    const asked = map.get(heading);
    const leftOut = asked === LEFT_OUT;
    return (
      <Fragment key={index}>
        <span className="lines">
          <span className={leftOut ? "muted truncate" : "truncate"}>{heading}</span>
          <span className="muted small truncate">{leftOut || !key ? "Left out" : examplesOf(upload, key)}</span>
        </span>
        {leftOut ? <X className="muted" /> : <ArrowRight className="muted" />}
        {leftOut ? (
          <Button aria-label={`Bring back ${heading}`} onClick={() => rename(heading, "")}>
            Bring back
          </Button>
        ) : (
          <CommittedInput
            label={`Key for ${heading}`}
            prefix={key.startsWith("trigger.") ? undefined : "customer."}
            value={asked && (!file.ref || TYPED_KEY.test(asked)) ? asked : key}
            onCommit={(typed) => rename(heading, typed)}
          />
        )}
      </Fragment>
    );
  }

  function rowsOf(heading: string): ReactNode[] {
    const keys = upload.columns.filter((column) => column.heading === heading).map(({ key }) => key);
    const returning = !file.ref && keys.length === 0;
    return (map.get(heading) === LEFT_OUT || returning ? [""] : keys).map((key, index) => row(heading, key, index));
  }

  return (
    <div className="column-map" role="group" aria-label="Columns">
      {seen.map((heading) => (
        <Fragment key={heading}>{rowsOf(heading)}</Fragment>
      ))}
      <p className="muted small">
        A template reads each column by its key. To leave one out, write - as its key. To read one as consent, write
        unsubscribed or subscribed.
      </p>
    </div>
  );
}
