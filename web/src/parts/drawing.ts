import type { Device, Partition } from "../service/types.js";
import { resourcesOf } from "../state/devices.js";
import { button, html, svg } from "../ui/dom.js";
import { count, list, number, planText, shorten } from "../ui/words.js";

// The parts stand in a row, and their links run below them.

type Link = Partition["links"][number];

const [CARD, GAP] = [216, 28];
const [LANE, ARROW] = [24, 5];
/** How far inside a card's edge its links are, and from each other. */
const [INSET, PITCH] = [66, 12];
const MOST_PORTS = 4;

function card({ parts, links }: Partition, place: number, device: Device | undefined, open: (place: number) => void) {
  const part = parts[place];
  if (!part) return undefined;
  const { graph, plan, estimate } = part;
  const ends = new Set(
    links.flatMap(({ from, to }) => [from, to]).flatMap((end) => (end.part === place ? [end.port] : [])),
  );
  const portsRow = (kind: string, title: string) => {
    const ids = graph.nodes.flatMap((node) => (node.kind === kind && !ends.has(node.id) ? [shorten(node.id, 16)] : []));
    return ids.length > 0 && html("p", {}, `${title} `, html("code", {}, list(ids, MOST_PORTS)));
  };
  const meters = (device ? resourcesOf(estimate, device) : []).map(({ name, used, available }) =>
    html(
      "label",
      {},
      html("meter", { value: used, max: available }),
      `${number(used)} of ${number(available)} ${name}`,
    ),
  );
  const opener = button("Open", () => open(place), {
    class: "link",
    "aria-label": `Open part ${place}`,
    title: "Open this part as a graph of its own, with its plan",
  });
  const element = html(
    "li",
    {},
    html("h3", {}, `Part ${place}`, opener),
    ...meters,
    portsRow("input", "Takes"),
    portsRow("output", "Gives"),
    html("p", { class: "hint", title: planText(plan) }, `${count(estimate.cycles, "cycle")}; ${planText(plan)}`),
  );
  element.style.width = `${CARD}px`;
  return element;
}

/** The shorter a link, the nearer to the cards it runs. Links that do not overlap share a lane. */
function lanesOf(links: readonly Link[]): Map<Link, number> {
  const lanes = new Map<Link, number>();
  const lengthOf = ({ from, to }: Link): number => to.part - from.part;
  for (const link of links.toSorted((a, b) => lengthOf(a) - lengthOf(b))) {
    const beside = [...lanes].filter(([{ from, to }]) => from.part < link.to.part && link.from.part < to.part);
    let lane = 0;
    while (beside.some(([, taken]) => taken === lane)) lane++;
    lanes.set(link, lane);
  }
  return lanes;
}

function wire(link: Link, lane: number): SVGElement {
  const { from, to, wires, bytes } = link;
  const inset = Math.min(CARD / 2 - PITCH, INSET + lane * PITCH);
  const [start, end] = [from.part * (CARD + GAP) + CARD - inset, to.part * (CARD + GAP) + inset];
  const depth = (lane + 1) * LANE;
  const size = bytes === undefined ? count(wires, "wire") : count(bytes, "byte");
  return svg(
    "g",
    { "data-link": from.port },
    svg("title", {}, `${from.port} of part ${from.part} to ${to.port} of part ${to.part}: ${size}`),
    svg("path", { d: `M${start} 0V${depth}H${end}V${ARROW}` }),
    svg("polygon", { points: `${end},0 ${end - ARROW},${2 * ARROW} ${end + ARROW},${2 * ARROW}` }),
    svg("text", { x: (start + end) / 2, y: depth - 5 }, `${shorten(from.port, 12)}: ${size}`),
  );
}

export function drawPartition(
  partition: Partition,
  device: Device | undefined,
  open: (place: number) => void,
): Element[] {
  const { parts, links } = partition;
  const row = html("ol", { "aria-label": "Parts" }, ...parts.map((_, place) => card(partition, place, device, open)));
  row.style.gap = `${GAP}px`;
  const lanes = lanesOf(links);
  const size = {
    width: parts.length * (CARD + GAP) - GAP,
    height: (Math.max(-1, ...lanes.values()) + 1) * LANE + ARROW,
  };
  const wires = [...lanes].map(([link, lane]) => wire(link, lane));
  return [row, svg("svg", { ...size, role: "group", "aria-label": "Links" }, ...wires)];
}
