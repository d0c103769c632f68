import type { UseQueryResult } from "@tanstack/react-query";
import { ArrowRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { Version, VersionDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatMoment } from "../format/time.js";
import { changesBetween, type Files } from "../templates/files.js";
import { Button } from "../ui/button.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { FileDiff } from "./file-diff.js";

interface Props {
  name: string;
  versions: Version[];
  /** The files in the editor. */
  current: Files;
  onRestore: (version: number, files: Files) => void;
}

function useVersion(name: string, version: string): UseQueryResult<VersionDetail> {
  return useResource(path`/templates/${name}/versions/${version}`, { enabled: version !== "", staleTime: Infinity });
}

export function VersionComparison({ name, versions, current, onRestore }: Props): ReactNode {
  const choices = versions
    .toSorted((a, b) => b.version - a.version)
    .map(({ version, created_at }) => ({
      value: String(version),
      label: `Version ${version} · ${formatMoment(created_at)}`,
    }));
  const [linked] = useQueryParam("version");
  const [from, setFrom] = useState(
    (choices.find(({ value }) => value === linked) ?? choices[1] ?? choices[0])?.value ?? "",
  );
  const [to, setTo] = useState("");
  const older = useVersion(name, from);
  const newer = useVersion(name, to);

  function differences(before: Files, after: Files): ReactNode {
    const paths = Object.keys(changesBetween(before, after));
    if (paths.length === 0) return <Notice>These are the same.</Notice>;
    return paths.map((file) => <FileDiff key={file} path={file} before={before[file]} after={after[file]} />);
  }

  return (
    <>
      <div className="row wrap">
        <Select label="Compare" choices={choices} value={from} onChange={setFrom} />
        <ArrowRight className="muted" />
        <Select label="With" choices={[{ value: "", label: "The editor" }, ...choices]} value={to} onChange={setTo} />
        <span className="grow" />
        <Button disabled={!older.data} onClick={() => older.data && onRestore(older.data.version, older.data.files)}>
          Restore version {from}
        </Button>
      </div>
      <Loaded query={older}>
        {({ files }) =>
          to ? <Loaded query={newer}>{(other) => differences(files, other.files)}</Loaded> : differences(files, current)
        }
      </Loaded>
    </>
  );
}
