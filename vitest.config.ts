import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { SlowFirst } from "./test/support/sequencer.js";

const dist = fileURLToPath(new URL("dist/", import.meta.url));
const support = (name: string) => JSON.stringify(fileURLToPath(new URL(`test/support/${name}`, import.meta.url)));
const MOCKING = ["test/api/listen.test.ts"];

export default defineConfig({
  // Tests run the build, which Node loads itself. Vitest's loader would take a third longer over a search.
  resolve: {
    alias: [
      { find: /^(?:\.\.\/)+src\//, replacement: dist },
      // The examples import the package by its name, as a user would.
      { find: /^defactor$/, replacement: `${dist}index.js` },
    ],
  },
  test: {
    // Files share their workers, which saves a second of loading each. One that mocks a module cannot.
    projects: [
      { extends: true, test: { name: "shared", include: ["test/**/*.test.ts"], exclude: MOCKING, isolate: false } },
      { extends: true, test: { name: "mocking", include: MOCKING } },
    ],
    // Only a module that Vitest loads can be given a mock.
    server: { deps: { external: [/\/dist\/(?!api\/listen\.js)/] } },
    // Many tests wait for GHDL, Yosys or a browser, on machines that may be busy.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: "100%",
    sequence: { sequencer: SlowFirst },
    // A search makes much short-lived garbage, and takes a tenth less time with more room for it.
    execArgv: ["--max-semi-space-size=64"],
    env: {
      // Optimizing Verilator's own library takes longer than the benches run.
      MAKEFLAGS: "OPT_GLOBAL=-O0",
      OBJCACHE: `sh ${support("compile-once.sh")}`,
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --require ${support("compiler.cjs")}`,
    },
  },
});
