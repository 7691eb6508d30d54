import { defineConfig } from "vite";

export default defineConfig({
  // Relative URLs keep the page working under a proxy's sub-path.
  base: "./",
  build: {
    outDir: "../dist/web",
    emptyOutDir: true,
    // The layout engine is one file of 1.5 MB, which only its worker loads.
    chunkSizeWarningLimit: 1800,
    license: { fileName: "licenses.md" },
  },
  server: { proxy: { "/v1": `http://127.0.0.1:${process.env.PORT ?? 3000}` } },
});
