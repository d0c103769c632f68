import { Upload } from "lucide-react";
import { type ReactNode, useState } from "react";

export function DropZone({ label, onFile }: { label: string; onFile: (file: File) => void }): ReactNode {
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
      <span className="muted small">CSV, TSV, Excel, JSON or JSON Lines</span>
      <input type="file" className="visually-hidden" onChange={(event) => take(event.target.files)} />
    </label>
  );
}
