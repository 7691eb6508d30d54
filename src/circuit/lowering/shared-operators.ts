import { keptFormat } from "../../model/analysis/design.js";
import type { Unit } from "../../model/analysis/schedule.js";
import type { Class } from "../../model/analysis/sharing.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { at, remember, sure } from "../../model/support/collections.js";
import { type Format, formatOf, hull, rangeOf } from "../../model/values/numbers.js";
import { wrapEach } from "../arithmetic/arrays.js";
import { select } from "../arithmetic/logic.js";
import { connect } from "../cells.js";
import { anyOf } from "../control/flags.js";
import type { Net } from "../netlist.js";
import type { Carrier } from "../storage/carriers.js";
import { Turns } from "../storage/turns.js";
import type { Lowering } from "./lowering.js";

// The nodes of a class are built on the same wires, so the builder makes their cells only once. Each wire is then a
// choice among what the nodes would have read.

/** What a wire carries while a unit works. */
interface Use {
  readonly unit: Unit;
  readonly net: Net;
}

interface Choice {
  readonly wire: Net;
  readonly uses: Use[];
}

/** A register that the iterates of a class use in turn. Each leaves it at their common first value. */
interface Carried {
  readonly register: Net;
  readonly uses: Use[];
}

export class SharedOperators {
  private readonly classOf = new Map<GraphNode, Class>();
  private readonly choices = new Map<Class, (Choice | undefined)[]>();
  private readonly carried = new Map<Class, Carried>();

  constructor(
    private readonly lowering: Lowering,
    classes: readonly Class[],
  ) {
    for (const nodes of classes) for (const node of nodes) this.classOf.set(node, nodes);
  }

  /** The format of the bits that a node's hardware must give. */
  formatOf(node: GraphNode): Format {
    const nodes = this.classOf.get(node);
    return nodes ? formatOf(nodes.map((one) => this.lowering.rangeOf(one)).reduce(hull)) : this.lowering.formatOf(node);
  }

  /** The positions of a node's operands, as the hardware takes them. A multiplier's wider one comes first. */
  private orderOf({ kind, operands }: GraphNode): number[] {
    const widthAt = (position: number): number => keptFormat(this.lowering.design, at(operands, position)).width;
    const positions = [...operands.keys()];
    return kind === "mul" && operands.every(({ region }) => region)
      ? positions.sort((a, b) => widthAt(b) - widthAt(a))
      : positions;
  }

  /** Undefined for an operand that is the same constant in all. */
  private choicesOf(nodes: Class): (Choice | undefined)[] {
    const { builder, design } = this.lowering;
    const rows = nodes.map((node) => this.orderOf(node).map((position) => at(node.operands, position)));
    return at(rows, 0).map((first, place) => {
      const operands = rows.map((row) => at(row, place));
      if (operands.every(({ region, range }) => !region && range.lo === range.hi && range.lo === first.range.lo))
        return undefined;
      const range = rangeOf(formatOf(operands.map((operand) => rangeOf(keptFormat(design, operand))).reduce(hull)));
      return { wire: builder.named(`${builder.tag.label}_operand`, () => builder.wire(1, range)), uses: [] };
    });
  }

  /** What to build a node on. */
  operandsOf(node: GraphNode, own: readonly Net[]): readonly Net[] {
    const { builder, unit } = this.lowering;
    const nodes = this.classOf.get(node);
    if (!nodes) return own;
    const choices = remember(this.choices, nodes, () => this.choicesOf(nodes));
    return this.orderOf(node).map((position, place) => {
      const choice = choices[place];
      choice?.uses.push({ unit, net: wrapEach(builder, at(own, position), choice.wire) });
      return choice?.wire ?? at(own, position);
    });
  }

  /** An iterate that starts at a constant and keeps no final value, if it has others to share a register with. */
  open(iterate: GraphNode, unit: Unit, initial: Net, nextOf: () => Net): Carrier | undefined {
    const { lowering } = this;
    const { builder } = lowering;
    const nodes = this.classOf.get(iterate);
    if (!nodes) return undefined;
    const make = (): Carried => ({
      register: builder.fresh({ kind: "register", use: "iterate", initial }, 1, rangeOf(this.formatOf(iterate))),
      uses: [],
    });
    const { register, uses } = remember(this.carried, nodes, make);
    if (register.cell.kind !== "register" || register.cell.initial !== initial) return undefined;
    const close = (): Net => {
      const next = nextOf();
      uses.push({ unit, net: wrapEach(builder, next, register) });
      return next;
    };
    return { current: lowering.fit(iterate, register), close };
  }

  /** Each use has its turn while the frontier before it has finished. Neighbours that read the same need only one choice. */
  private chosen(uses: readonly Use[], turns: Turns): Net {
    const { builder } = this.lowering;
    let result = at(uses, 0).net;
    let flags: Net[] = [];
    for (let turn = 1; turn < uses.length; turn++) {
      const { unit, net } = at(uses, turn);
      flags.push(sure(this.lowering.controlOf(sure(turns.between(at(uses, turn - 1).unit, unit))).finish).finished);
      if (uses[turn + 1]?.net === net) continue;
      if (net !== result) result = select(builder, anyOf(builder, flags), net, result);
      flags = [];
    }
    return result;
  }

  /** Connects the wires, once every use is known. */
  build(): void {
    const { lowering } = this;
    const { builder } = lowering;
    const turns = new Turns(builder.meter);
    for (const choice of [...this.choices.values()].flat()) {
      if (!choice) continue;
      [builder.tag, builder.scope] = [choice.wire.tag, choice.wire.scope];
      connect(choice.wire, "wire", { source: this.chosen(choice.uses, turns) });
    }
    for (const { register, uses } of this.carried.values()) {
      [builder.tag, builder.scope] = [register.tag, register.scope];
      const controls = uses.map(({ unit }) => lowering.controlOf(unit));
      const enable = anyOf(
        builder,
        controls.map((control) => control.enable),
      );
      const restart = this.chosen(
        uses.map(({ unit }) => ({ unit, net: lowering.controlOf(unit).last })),
        turns,
      );
      connect(register, "register", { next: this.chosen(uses, turns), enable, restart });
      lowering.openings.set(register, { writers: uses.map(({ unit }) => unit) });
    }
    builder.scope = builder.top;
  }
}
