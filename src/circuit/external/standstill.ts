import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { remember } from "../../model/support/collections.js";
import { type Cell, drive } from "../cells.js";
import { all, any, not } from "../control/flags.js";
import type { Draft } from "../draft.js";
import { isState, type Net, type OutputPort } from "../netlist.js";
import { Engine } from "./engine.js";

// While a cache fetches, all the state outside the engines keeps its value. The ports keep their rules.

function withEnable(cell: Cell, held: (enable: Net | undefined) => Net): Cell {
  switch (cell.kind) {
    case "rotator":
      return { ...cell, enable: held(cell.enable), load: held(cell.load) };
    case "register":
    case "shift":
    case "delay":
    case "memory":
    case "fetch":
      return { ...cell, enable: held(cell.enable) };
    default:
      return cell;
  }
}

/** Has some nets of a draft move only when `goes` is high, and gives the ports that go with that. */
export function standStill(draft: Draft, nets: readonly Net[], goes: Net): Pick<Draft, "inputs" | "outputs"> {
  const { builder } = draft;
  const purpose = "Keeps the handshakes of the ports while the data path stands still for a cache.";
  const engine = new Engine(builder, builder.newEngine("standstill", purpose), "still");
  const enables = new Map<Net, Net>();
  const held = (enable: Net | undefined): Net => {
    if (!enable) return goes;
    builder.tag = { ...enable.tag, label: `${enable.tag.label}_going`, zone: GLUE_ZONE };
    return remember(enables, enable, () => builder.within(enable.scope, () => all(builder, enable, goes)));
  };
  for (const net of nets) if (isState(net) && !net.scope.isEngine) drive(net, withEnable(net.cell, held));

  const readies = new Map(
    nets.flatMap((net) =>
      net.cell.kind === "pin" && net.cell.signal === "ready" ? [[net.cell.port, net] as const] : [],
    ),
  );
  // A beat that is taken meanwhile is offered no longer, and the data path hears of it when it goes on.
  const outputOf = (output: OutputPort): OutputPort => {
    const { node, valid } = output;
    const heard = readies.get(node);
    if (!heard) return output;
    const ready = builder.fresh(heard.cell, 1, heard.range, builder.top);
    const isTaken = engine.latch(
      `${node.id}_taken`,
      engine.signal(`${node.id}_takes`, () => all(builder, valid, ready, not(goes))),
      goes,
    );
    drive(heard, { kind: "wire", source: engine.signal(`${node.id}_ready`, () => any(builder, ready, isTaken)) });
    return { ...output, valid: engine.signal(`${node.id}_valid`, () => all(builder, valid, not(isTaken))) };
  };
  return {
    inputs: draft.inputs.map(({ node, ready }) => ({
      node,
      ready: engine.signal(`${node.id}_ready`, () => all(builder, ready, goes)),
    })),
    outputs: draft.outputs.map(outputOf),
  };
}
