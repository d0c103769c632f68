import { ArrowRight, X } from "lucide-react";
import { Fragment, type ReactNode } from "react";
import type { ReadOptions, Upload } from "../api/types.js";
import { formatValue } from "../format/text.js";
import { Button } from "../ui/button.js";
import { CommittedInput } from "../ui/committed-input.js";

interface Props {
  upload: Upload;
  options: ReadOptions;
  onChange: (options: ReadOptions) => void;
}

function examplesOf({ rows }: Upload, key: string): string {
  const values = rows.map(({ attributes }) =>
    key.split(".").reduce<unknown>((value, step) => (value as Record<string, unknown> | null)?.[step], attributes),
  );
  return [...new Set(values.map(formatValue).filter(Boolean))].slice(0, 3).join(", ");
}

/** Each column of a file beside the key that a template knows it by. */
export function ColumnMap({ upload, options, onChange }: Props): ReactNode {
  function rename(heading: string, key: string): void {
    const { [heading]: _replaced, ...others } = options.map ?? {};
    onChange({ ...options, map: key ? { ...others, [heading]: key } : others });
  }
  const dropped = Object.entries(options.map ?? {}).flatMap(([heading, key]) => (key === "-" ? heading : []));

  return (
    <div className="column-map" role="group" aria-label="Columns">
      {upload.columns.map(({ heading, key }) => (
        <Fragment key={key}>
          <span className="lines">
            <span className="truncate">{heading}</span>
            <span className="muted small truncate">{examplesOf(upload, key) || "Empty in the first rows"}</span>
          </span>
          <ArrowRight className="muted" />
          <CommittedInput
            label={`Key for ${heading}`}
            prefix="customer."
            value={key}
            onCommit={(typed) => rename(heading, typed)}
          />
        </Fragment>
      ))}
      {dropped.map((heading) => (
        <Fragment key={heading}>
          <span className="muted truncate">{heading}</span>
          <X className="muted" />
          <Button aria-label={`Bring back ${heading}`} onClick={() => rename(heading, "")}>
            Left out. Bring back
          </Button>
        </Fragment>
      ))}
    </div>
  );
}
