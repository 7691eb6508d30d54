// Node takes longer to find and link hundreds of modules than to run them. So the programs that start often, the
// command and the service's worker, are replaced in dist/ by bundles. The library stays as it was compiled.

import { readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";

const DIST = fileURLToPath(new URL("../dist/", import.meta.url));
const PROGRAMS = ["cli/main", "api/worker"];
/** The packages of many modules that every start loads. The others stay apart, so that a user can update them. */
const BUNDLED = ["@sinclair/typebox", "ajv", "graphology", "graphology-dag", "jsonc-parser"];

const { dependencies } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

/** A module finds files from where it was compiled to. Every bundle lies one folder below dist/.
 * @type {import("vite").Plugin} */
const keepOwnUrls = {
  name: "keep-own-urls",
  transform(code, id) {
    const path = relative(DIST, id).replaceAll(sep, "/");
    if (path.startsWith("..")) return null;
    return code.replaceAll("import.meta.url", `new URL("../${path}", import.meta.url).href`);
  },
};

await build({
  configFile: false,
  logLevel: "warn",
  publicDir: false,
  plugins: [keepOwnUrls],
  ssr: { noExternal: true, external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)) },
  build: {
    ssr: true,
    target: "node20.19",
    outDir: DIST,
    emptyOutDir: false,
    license: { fileName: "bundle/licenses.md" },
    rolldownOptions: {
      input: Object.fromEntries(PROGRAMS.map((name) => [name, `${DIST}${name}.js`])),
      output: { chunkFileNames: "bundle/[name].js", topLevelVar: false },
    },
  },
});
