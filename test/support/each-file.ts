import { afterAll, vi } from "vitest";
import { removeProjects } from "./project.js";

// The next file runs in this process too. This hook comes after the file's own.
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  removeProjects();
});
