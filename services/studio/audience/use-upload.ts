import { useMutation } from "@tanstack/react-query";
import { path, post, withParams } from "../api/client.js";
import type { AudienceFields, ReadOptions, Upload } from "../api/types.js";

export interface UploadedFile {
  /** Absent until a file is chosen. */
  name: string | undefined;
  /** The file as it was last read with success. */
  upload: Upload | undefined;
  /** The options on screen, which `upload` may not have caught up with. */
  options: ReadOptions;
  /** How a request names the file. Absent until it has been read with the options on screen. */
  ref: AudienceFields["upload"];
  busy: boolean;
  error: Error | null;
  choose: (file: File) => void;
  reread: (options: ReadOptions) => void;
  clear: () => void;
}

interface Reading {
  file: File;
  options: ReadOptions;
  /** Absent until the file has been read with success, since the server keeps none that it could not read. */
  earlier?: Upload;
}

function read({ file, options, earlier }: Reading): Promise<Upload> {
  if (earlier) return post(path`/uploads/${earlier.id}/preview`, options);
  const { map = {}, ...query } = options;
  const email_column = Object.keys(map).find((heading) => map[heading] === "email");
  return post(withParams("/uploads", { ...query, email_column, filename: file.name }), file);
}

/** An audience file, uploaded once and read again whenever its options change. Only the latest reading counts. */
export function useUpload(): UploadedFile {
  const { data, variables, isPending, error, mutate, reset } = useMutation({ mutationFn: read });
  const upload = data ?? variables?.earlier;

  return {
    name: variables?.file.name,
    upload,
    options: variables?.options ?? {},
    ref: data && { id: data.id, ...variables.options },
    busy: isPending,
    error,
    choose: (file) => mutate({ file, options: {} }),
    reread: (options) => variables && mutate({ file: variables.file, options, earlier: upload }),
    clear: reset,
  };
}
