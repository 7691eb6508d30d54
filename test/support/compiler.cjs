// Every Node process of a test loads this first. They run much code for a short time, and by default V8 spends a third
// of that on optimizing. Later versions of Node have other flags, and complain of these.

if (process.versions.node.startsWith("20.") && require("node:worker_threads").isMainThread) {
  const { setFlagsFromString } = require("node:v8");
  setFlagsFromString("--interrupt-budget=400000");
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
  setFlagsFromString("--max-valid-polymorphic-map-count=12");
  setFlagsFromString("--no-allocation-site-pretenuring");
}
