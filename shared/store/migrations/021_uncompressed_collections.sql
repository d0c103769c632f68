-- A send waits for its collections to be stored, and compressing a large one takes longer than reading its file.
ALTER TABLE collections ALTER content SET STORAGE EXTERNAL, ALTER file SET STORAGE EXTERNAL;
