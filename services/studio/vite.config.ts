import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  base: "/studio/",
  plugins: [react()],
  // The server puts a fresh nonce in this word's place on every page.
  html: { cspNonce: "DEARLY_NONCE" },
  build: {
    outDir: "../../dist/studio",
    emptyOutDir: true,
    // The Content-Security-Policy allows no data: URLs.
    assetsInlineLimit: 0,
    // The editor is one large chunk, loaded only by the screens that need it.
    chunkSizeWarningLimit: 800,
    reportCompressedSize: false,
    rolldownOptions: {
      onLog(level, log, report) {
        // A dependency has this directive for the React Compiler, which is not run here.
        if (log.code !== "MODULE_LEVEL_DIRECTIVE" || !log.message.includes('"use no memo"')) report(level, log);
      },
    },
  },
});
