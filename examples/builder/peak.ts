import { buildGraph } from "defactor";

/** Reads a frame of 16 samples as a stream, sends their magnitudes on, and tells where the first largest one was. */
export const peak = buildGraph("peak", ({ input, loop, output }) => {
  const best = loop("frame", 16).reduce({ level: "u8", position: "u4" }, { level: 0, position: 0 }, (best, index) => {
    const level = input("sample", "s8").abs();
    output("magnitude", level);
    return { level: level.max(best.level), position: level.gt(best.level).select(index, best.position) };
  });
  output("level", best.level);
  output("position", best.position);
});
