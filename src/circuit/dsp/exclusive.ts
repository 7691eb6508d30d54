import { maxOf, remember } from "../../model/support/collections.js";
import { select } from "../arithmetic/logic.js";
import type { Builder } from "../builder.js";
import { CELLS, drive } from "../cells.js";
import { type Draft, rootsOf } from "../draft.js";
import { isState, type Net } from "../netlist.js";
import { inOrder } from "../passes/tidy.js";
import { blockFor, cutFor } from "./products.js";

// Products on opposite sides of a choice share a block. Synthesis would often do that itself, and the count must be exact.

/** What each of some flags is whenever a net's value matters. */
type Conditions = ReadonlyMap<Net, boolean>;

const ALWAYS: Conditions = new Map();
const MOST_CONDITIONS = 8;
/** So many of the latest products are looked through for a partner. */
const MOST_WAITING = 64;

const common = (a: Conditions, b: Conditions): Conditions =>
  a === b || a.size === 0 ? a : new Map([...a].filter(([flag, value]) => b.get(flag) === value));

function conditionsOf(nets: readonly Net[], roots: readonly Net[]): Map<Net, Conditions> {
  const known = new Map(roots.map((net) => [net, ALWAYS]));
  const need = (net: Net, conditions: Conditions): void => {
    known.set(net, common(conditions, known.get(net) ?? conditions));
  };
  const handsOn = ({ cell }: Net): boolean => CELLS[cell.kind].role === "logic" || cell.kind === "bits";
  for (const net of nets) if (!handsOn(net)) for (const operand of net.operands) need(operand, ALWAYS);
  for (const net of nets.filter(handsOn).reverse()) {
    const { cell } = net;
    const own = known.get(net) ?? ALWAYS;
    const narrows = cell.kind === "select" && own.size < MOST_CONDITIONS && !own.has(cell.condition);
    for (const [position, operand] of net.operands.entries())
      need(operand, narrows && position > 0 ? new Map(own).set(cell.condition, position === 1) : own);
  }
  return known;
}

/** One block that gives `chosen` where the flag is 1, and else `otherwise`. Undefined if their operands do not fit one. */
function joined(builder: Builder, flag: Net, chosen: Net, otherwise: Net): Net | undefined {
  const { dsp } = builder.fabric;
  const wideFirst = ({ operands }: Net): Net[] => operands.toSorted((x, y) => y.width - x.width);
  const [[a, b], [c, d]] = [wideFirst(chosen), wideFirst(otherwise)];
  if (!dsp || !a || !b || !c || !d) return undefined;
  [builder.tag, builder.scope] = [chosen.tag, chosen.scope];
  const [x, y] = [select(builder, flag, a, c), select(builder, flag, b, d)];
  if (cutFor(dsp, x, y)) return undefined;
  const block = blockFor(builder, x, y);
  for (const net of [chosen, otherwise]) drive(net, { kind: "wire", source: block });
  return block;
}

export function shareExclusiveProducts(draft: Draft): void {
  const { builder } = draft;
  if (builder.nets.filter(({ cell }) => cell.kind === "product").length < 2) return;
  const roots = rootsOf(draft);
  const nets = inOrder(builder.nets, roots);
  const conditions = conditionsOf(nets, roots);
  // Only products with as many others before them are joined, and by a flag with fewer. That can make no loop.
  const levels = new Map<Net, number>();
  const levelOf = (net: Net): number => levels.get(net) ?? 0;
  for (const net of nets)
    if (!isState(net)) levels.set(net, maxOf(net.operands, levelOf) + Number(net.cell.kind === "product"));
  const waiting = new Map<string, { net: Net; conditions: Conditions }[]>();
  for (const net of nets.filter(({ cell }) => cell.kind === "product")) {
    const level = levelOf(net);
    const own = conditions.get(net) ?? ALWAYS;
    if (own.size === 0) continue;
    const others = remember(waiting, `${net.tag.zone} ${level}`, () => []);
    const joins = (other: (typeof others)[number]): boolean => {
      const [flag, value] = [...own].find(([one, side]) => other.conditions.get(one) === !side) ?? [];
      if (!flag || other.net.scope.lanes !== net.scope.lanes || flag.scope.lanes.depth > net.scope.lanes.depth)
        return false;
      const block =
        levelOf(flag) < level ? joined(builder, flag, value ? net : other.net, value ? other.net : net) : undefined;
      if (block) Object.assign(other, { net: block, conditions: common(own, other.conditions) });
      return block !== undefined;
    };
    if (!others.slice(-MOST_WAITING).some(joins)) others.push({ net, conditions: own });
  }
  builder.scope = builder.top;
}
