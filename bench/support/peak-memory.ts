// Loaded into a process that is measured. It leaves the process's peak resident size, in bytes, in a file.
import { writeFileSync } from "node:fs";

process.on("exit", () => writeFileSync("peak-memory", String(process.resourceUsage().maxRSS * 1024)));
