import { useMutation } from "@tanstack/react-query";
import { path, post, withParams } from "../api/client.js";
import type { AudienceFields, ImportResult, ReadOptions, Upload } from "../api/types.js";
import { type Answer, useAnswer } from "../api/use-answer.js";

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
  /** Takes up a file that was uploaded earlier. */
  reopen: (ref: NonNullable<AudienceFields["upload"]>) => void;
  clear: () => void;
}

interface Reading {
  file: File;
  options: ReadOptions;
  /** Absent until the file has been read with success, since the server keeps none that it could not read. */
  earlier?: Upload;
  /** Of a file that is being reopened. */
  id?: string;
}

function read({ file, options, earlier, id = earlier?.id }: Reading): Promise<Upload> {
  if (id) return post(path`/uploads/${id}/preview`, options);
  const { map = {}, ...query } = options;
  const email_column = Object.keys(map).find((heading) => map[heading] === "email");
  return post(withParams("/uploads", { ...query, email_column, filename: file.name }), file);
}

/** An audience file, uploaded once and read again whenever its options change. Only the latest reading counts. */
export function useUpload(): UploadedFile {
  const { data, variables, isPending, error, mutate, reset } = useMutation({ mutationFn: read });
  const upload = data ?? variables?.earlier;

  return {
    name: variables?.id ? (upload?.filename ?? variables.file.name) : variables?.file.name,
    upload,
    options: variables?.options ?? {},
    ref: data && { id: data.id, ...variables.options },
    busy: isPending,
    error,
    choose: (file) => mutate({ file, options: {} }),
    reread: (options) => variables && mutate({ ...variables, options, earlier: upload }),
    reopen: ({ id, ...options }) => mutate({ file: new File([], "The saved file"), options, id }),
    clear: reset,
  };
}

/** What importing the file would store. */
export function useImportForecast({ ref }: UploadedFile): Answer<ImportResult> {
  const { id = "", ...options } = ref ?? {};
  return useAnswer(path`/uploads/${id}/import-preview`, ref && options);
}
