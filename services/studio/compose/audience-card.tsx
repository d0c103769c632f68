import { FileSpreadsheet, Users } from "lucide-react";
import type { ReactNode } from "react";
import { FileAudience } from "../audience/file-audience.js";
import { FilterBuilder } from "../audience/filter-builder.js";
import { may } from "../team/roles.js";
import { Card } from "../ui/card.js";
import type { Choice } from "../ui/choice.js";
import { Segmented } from "../ui/segmented.js";
import type { Audience } from "./use-audience.js";

const SOURCES: Choice<Audience["source"]>[] = [
  { value: "file", label: "A file", icon: FileSpreadsheet },
  { value: "filter", label: "Stored people", icon: Users },
];

export function AudienceCard({ audience }: { audience: Audience }): ReactNode {
  const sources = may("editor") && (
    <Segmented label="Source" choices={SOURCES} value={audience.source} onChange={audience.setSource} />
  );
  return (
    <Card title="Audience" actions={sources}>
      {audience.source === "file" ? (
        <FileAudience label="Drop a file, or choose one" file={audience.file} />
      ) : (
        <FilterBuilder conditions={audience.conditions} matches={audience.matches} onChange={audience.setConditions} />
      )}
    </Card>
  );
}
