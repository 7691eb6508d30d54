import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Many tests wait for GHDL, Yosys or a browser, on machines that may be busy.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
