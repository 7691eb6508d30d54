import { availableParallelism, cpus } from "node:os";
import { benchLoad } from "./load.js";
import { benchMethods, benchPlacer } from "./placer.js";
import { benchSearches } from "./searches.js";
import { benchSpeed } from "./speed.js";

// Every figure is a ratio within this one run. Name some of the parts to run only those.

const named = process.argv.slice(2);
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const [name, run] of Object.entries({
  speed: benchSpeed,
  searches: benchSearches,
  load: benchLoad,
  placer: benchPlacer,
  methods: benchMethods,
})) {
  if (named.length === 0 || named.includes(name)) await run();
}
