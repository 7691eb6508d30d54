import type { Block, Leader } from "../service/types.js";
import { html } from "../ui/dom.js";
import { number } from "../ui/words.js";

// A plan's blocks, as the colour and the shape of its mark. With one kind of block, both tell the same.

export const SHADES = ["accent", "parallel", "olive", "greedy", "path"] as const;
const SHAPES = ["circle", "triangle", "square", "wedge", "diamond"] as const;

const NAMES: Readonly<Record<Block, string>> = { blockRams: "block RAMs", dsps: "DSP blocks" };

export interface Mark {
  readonly shade: (typeof SHADES)[number];
  readonly shape: (typeof SHAPES)[number];
  /** Plans of one series have the same blocks, so a line may join them. */
  readonly series: string;
}

/** The counts that occur, in at most as many rising groups as there are marks. None at all is a group of its own. */
function groupsOf(points: readonly Leader[], block: Block): number[][] {
  const counts = [...new Set(points.map((point) => point[block]))].sort((a, b) => a - b);
  const groups = counts[0] === 0 ? [counts.splice(0, 1)] : [];
  while (counts.length > 0)
    groups.push(counts.splice(0, Math.max(1, Math.floor(counts.length / (SHADES.length - groups.length)))));
  return groups;
}

export function markerOf(points: readonly Leader[], traded: readonly Block[]): (point: Leader) => Mark {
  const rankers = traded.map((block) => {
    const groups = groupsOf(points, block);
    return (point: Leader) => groups.findIndex((group) => group.includes(point[block]));
  });
  return (point) => ({
    shade: SHADES[rankers[0]?.(point) ?? 0] ?? "accent",
    shape: SHAPES[rankers.at(-1)?.(point) ?? 0] ?? "circle",
    series: traded.map((block) => point[block]).join(),
  });
}

export function blocksLegend(points: readonly Leader[], traded: readonly Block[]): HTMLElement[] {
  return traded.map((block) => {
    const keys = groupsOf(points, block).map(([least = 0, ...others], rank) => {
      const key = html("i", { class: `key mark ${block === traded.at(-1) ? SHAPES[rank] : "swatch"}` });
      key.style.background = `var(--${block === traded[0] ? SHADES[rank] : "muted"})`;
      return html("span", {}, key, [least, ...others.slice(-1)].map(number).join("–"));
    });
    return html("span", { class: "counts" }, NAMES[block], ...keys);
  });
}
