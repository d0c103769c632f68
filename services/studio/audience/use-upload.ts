import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { path, post, withParams } from "../api/client.js";
import type { AudienceFields, ReadOptions, Upload } from "../api/types.js";

export interface UploadedFile {
  upload: Upload | undefined;
  options: ReadOptions;
  /** How a request names the file, as it was last read with success. */
  ref: AudienceFields["upload"];
  busy: boolean;
  /** Whether what is on screen differs from what `ref` would read. */
  unsettled: boolean;
  error: Error | null;
  choose: (file: File) => void;
  reread: (options: ReadOptions) => void;
  clear: () => void;
}

/** An audience file, uploaded once and read again whenever its columns are renamed. */
export function useUpload(): UploadedFile {
  const [read, setRead] = useState<{ upload: Upload; options: ReadOptions }>();
  const reading = useMutation({
    mutationFn: async (next: { route: string; file?: File; options: ReadOptions }) => ({
      upload: await post<Upload>(next.route, next.file ?? next.options),
      options: next.options,
    }),
    onSuccess: (result) => setRead(result),
    // Readings run in turn, so that a slow one cannot replace a later one.
    scope: { id: "upload" },
  });

  return {
    upload: read?.upload,
    options: reading.variables?.options ?? {},
    ref: read && { id: read.upload.id, ...read.options },
    busy: reading.isPending,
    unsettled: reading.isPending || reading.isError,
    error: reading.error,
    choose: (file) => reading.mutate({ route: withParams("/uploads", { filename: file.name }), file, options: {} }),
    reread: (options) => read && reading.mutate({ route: path`/uploads/${read.upload.id}/preview`, options }),
    clear: () => {
      setRead(undefined);
      reading.reset();
    },
  };
}
