import { Upload } from "lucide-react";
import { type ReactNode, useState } from "react";

interface Props {
  label: string;
  hint?: string;
  onFile: (file: File) => void;
}

export function DropZone({ label, hint = "CSV, TSV, Excel, JSON or JSON Lines", onFile }: Props): ReactNode {
  const [over, setOver] = useState(false);

  function take(files: FileList | null): void {
    const file = files?.[0];
    if (file) onFile(file);
  }

  return (
    <label
      className="drop-zone"
      data-over={over}
      onDragLeave={() => setOver(false)}
      onDragOver={(event) => {
        event.preventDefault();
        setOver(true);
      }}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        take(event.dataTransfer.files);
      }}
    >
      <Upload />
      <strong>{label}</strong>
      <span className="muted small">{hint}</span>
      <input type="file" className="visually-hidden" onChange={(event) => take(event.target.files)} />
    </label>
  );
}
