import { toImport } from "../../../shared/audience/consent/unsubscribed.js";
import { previewImport } from "../../../shared/pipeline/ingest/import-preview.js";
import { importPeople } from "../../../shared/pipeline/ingest/import.js";
import { describeUpload, withUpload } from "../audiences/uploads.js";
import type { UploadRef } from "../schemas/audiences.js";
import { isSmallAudience } from "./sizes.js";
import { defineTask } from "./task.js";

/** It may be stopped although it notes whom a new upload names, since that upload is then deleted. */
export const readUpload = defineTask({
  isSmall: (dearly, { upload }) => isSmallAudience(dearly, { upload }),
  run: (dearly, { upload, isNew }: { upload: UploadRef; isNew?: boolean }) => describeUpload(dearly, upload, { isNew }),
});

export const importUpload = defineTask({
  isSmall: (dearly, { upload }) => isSmallAudience(dearly, { upload }),
  run: (dearly, { upload, unsubscribed }: { upload: UploadRef; unsubscribed?: boolean }, { beginStoring }) =>
    withUpload(dearly, upload, async (file) => {
      const people = await toImport(file, { unsubscribed });
      beginStoring();
      const { rejectedRows, ...counts } = await importPeople(dearly, people);
      return { ...counts, rejected_rows: rejectedRows, warnings: [...file.warnings] };
    }),
});

export const previewUploadImport = defineTask({
  isSmall: isSmallAudience,
  run: (dearly, { upload }: { upload: UploadRef }) =>
    withUpload(dearly, upload, async (file) => {
      const { rejectedRows, ...counts } = await previewImport(dearly, file);
      return { ...counts, rejected_rows: rejectedRows, warnings: [...file.warnings] };
    }),
});
