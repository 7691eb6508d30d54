import { availableParallelism, cpus } from "node:os";
import { benchLoad } from "./load.js";
import { benchSearches } from "./searches.js";
import { benchSpeed } from "./speed.js";

// Every figure is a ratio within this one run. Name "speed", "searches" or "load" to run only that part.

const named = process.argv.slice(2);
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const [name, run] of Object.entries({ speed: benchSpeed, searches: benchSearches, load: benchLoad })) {
  if (named.length === 0 || named.includes(name)) await run();
}
