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

function readFrom(source: File | Upload, options: ReadOptions): Promise<Upload> {
  if (!(source instanceof File)) return post(path`/uploads/${source.id}/preview`, options);
  const { map = {}, ...query } = options;
  const email_column = Object.keys(map).find((heading) => map[heading] === "email");
  return post(withParams("/uploads", { ...query, email_column, filename: source.name }), source);
}

/** An audience file, uploaded once and read again whenever its columns are renamed. */
export function useUpload(): UploadedFile {
  const [read, setRead] = useState<{ upload: Upload; options: ReadOptions }>();
  const reading = useMutation({
    mutationFn: async ({ source, options }: { source: File | Upload; options: ReadOptions }) => ({
      upload: await readFrom(source, options),
      options,
    }),
    onSuccess: (result) => setRead(result),
    // Readings run in turn, so that a slow one cannot replace a later one.
    scope: { id: "upload" },
  });

  // A file that could not be read was not kept, so it is uploaded again.
  const source = read?.upload ?? reading.variables?.source;

  return {
    upload: read?.upload,
    options: reading.variables?.options ?? {},
    ref: read && { id: read.upload.id, ...read.options },
    busy: reading.isPending,
    unsettled: reading.isPending || reading.isError,
    error: reading.error,
    choose: (file) => reading.mutate({ source: file, options: {} }),
    reread: (options) => source && reading.mutate({ source, options }),
    clear: () => {
      setRead(undefined);
      reading.reset();
    },
  };
}
