import { readdirSync, readFileSync } from "node:fs";
import { at, sure } from "../../model/support/collections.js";
import type { Target } from "./target.js";

// The targets that come with the package: every file of targets/.

const FOLDER = new URL("../../../targets/", import.meta.url);

export const BUILT_IN_TARGETS: readonly Target[] = readdirSync(FOLDER)
  .filter((file) => file.endsWith(".json"))
  .sort()
  .map((file): Target => JSON.parse(readFileSync(new URL(file, FOLDER), "utf8")))
  .sort((a, b) => (a.position ?? Number.MAX_SAFE_INTEGER) - (b.position ?? Number.MAX_SAFE_INTEGER));

export const TARGET_NAMES: readonly string[] = BUILT_IN_TARGETS.map(({ name }) => name);
export const DEFAULT_TARGET = at(BUILT_IN_TARGETS, 0);

export const builtInTarget = (name: string): Target => sure(BUILT_IN_TARGETS.find((target) => target.name === name));
