import type { Circuit, External, Net, Scope } from "../../circuit/netlist.js";
import type { Operator } from "../../model/graph/graph.js";
import { sure } from "../../model/support/collections.js";
import { plural } from "../../model/support/diagnostic.js";
import { typeText } from "../../model/values/value-type.js";
import { Namer, prefixOf, topName } from "../names.js";
import { comment } from "../rtl/statements.js";
import type { Comment, Module, Name } from "../rtl/syntax.js";
import { BUS_PREFIX, driveBus, nameBusPins, portsOfBus } from "./bus.js";
import { writeCells } from "./cells.js";
import { type Channels, channelsOf, drivePorts, NAMING, namePins, type Pins, portsOf, spellsItsId } from "./ports.js";
import { newContext, SharedModules } from "./shared-modules.js";

export interface DesignModules {
  readonly top: string;
  readonly pins: Pins;
  /** The ids of the ports whose names do not spell them. */
  readonly respelledPorts: ReadonlySet<string>;
  /** The generic modules that it uses. */
  readonly library: readonly Module[];
  /** Each comes after those that it uses, and the top last. */
  readonly design: readonly Module[];
  /** The user's own operators that the design calls. */
  readonly operators: readonly Operator[];
  /** What each net is called, but for those inside macros. */
  readonly signals: ReadonlyMap<Net, Name>;
}

const AXI_BYTES = "Each number fills whole bytes: an output extends it, and an input ignores the spare bits.";

const externalText = ({ shape, words, stalls }: External, latency: number): string =>
  `${BUS_PREFIX}* is an AXI4 master, which needs ${(words * shape.dataWidth) / 8} bytes from address 0. The counts ${stalls > 0 ? "are upper bounds" : "hold"} for a memory that answers within ${plural(latency, "cycle")}.`;

function topHeading({ design, cycles, interval, inputs, outputs, external }: Circuit, channels: Channels): Comment[] {
  const { name, description } = design.graph.document;
  const ports = [...inputs, ...outputs].map(({ node }) => {
    const type = sure(node.type);
    const frontier = node.value.region?.frontier;
    const pace = frontier ? `, one for each repetition of ${JSON.stringify(frontier.id)}` : "";
    const { data, elementsPerBeat } = sure(channels.get(node));
    const beats = design.layout.beats.has(node) ? `, in beats of ${plural(elementsPerBeat, "number")}` : "";
    return comment(`The ${node.kind} ${data} is ${typeText(type, type.shape)}${pace}${beats}.`);
  });
  return [
    comment(`The top level of ${JSON.stringify(name)}.`, description),
    comment(
      `A step takes ${plural(cycles, "cycle")}, and one can start every ${interval === 1 ? "cycle" : `${interval} cycles`}. The reset is synchronous.`,
    ),
    comment("Arrays are row-major, with element 0 in the lowest bits."),
    ...(design.layout.interface === "axi" ? [comment(AXI_BYTES)] : []),
    ...ports,
    ...(external ? [comment(externalText(external, design.layout.memoryLatency))] : []),
  ];
}

function bodyHeading({ frontier, parent, purpose }: Scope): Comment[] {
  if (purpose) return [comment(purpose)];
  const { id, repeat, parallel, fields } = sure(frontier);
  const name = JSON.stringify(id);
  const text = !parallel
    ? `The body of the frontier ${name}, which runs ${plural(repeat, "time")}.`
    : parent?.kind === "lanes"
      ? `One lane of the parallel frontier ${name}.`
      : `The lanes of the parallel frontier ${name} that differ from each other, written out.`;
  return [comment(text, fields.description)];
}

/** A circuit in the register-transfer form. */
export function describeDesign(circuit: Circuit): DesignModules {
  const { graph, layout } = circuit.design;
  const { clock, reset } = NAMING[layout.interface];
  const operatorNames = (graph.document.operators ?? []).map(({ name }) => name);
  const bus = circuit.external?.shape;
  const fixed = [clock, reset.name, ...portsOfBus(bus).map(({ name }) => name)];
  const top = topName(graph.document.name, [...operatorNames, ...fixed]);
  const shared = new SharedModules(prefixOf(top), circuit.fabric);
  const namer = new Namer([top, ...fixed]);
  const context = newContext(shared, circuit.top, namer, clock);
  const channels = channelsOf(circuit, namer);
  const pins = { clock, reset, channels: [...channels.values()], bus };

  namePins(context, circuit, pins, channels);
  nameBusPins(context, circuit);
  writeCells(context, circuit.nets);
  drivePorts(context, circuit, channels);
  driveBus(context, circuit);
  const bodies = context.hierarchy.modules(circuit.top, portsOf(pins), {
    nameOf: (scope) => (scope.parent ? shared.moduleName(scope.name) : top),
    headingOf: (scope) => (scope.parent ? bodyHeading(scope) : topHeading(circuit, channels)),
  });
  const library = [...shared.parts.values()];
  const respelled = pins.channels.filter((channel) => !spellsItsId(channel, layout));
  const respelledPorts = new Set(respelled.map(({ id }) => id));
  return {
    top,
    pins,
    respelledPorts,
    library,
    design: [...shared.own, ...bodies],
    operators: [...shared.operators.keys()],
    signals: context.operands.signals,
  };
}
