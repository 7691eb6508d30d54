import type { Fabric } from "../../circuit/fabric.js";
import { maxOf } from "../../model/support/collections.js";
import { carryChainOf, lutInputsOf, type Target } from "./target.js";

const SHORTEST_CARRY = 4;

/** What a circuit is told of a target. */
export function fabricOf(target: Target, clockNs?: number): Fabric {
  const { fabric, delays, pipelineMargin, area, devices } = target;
  const { singlePortRam: ram } = fabric;
  const { tables } = carryChainOf(target);
  // Around a carry chain there is time for an inverter before it and a choice after it.
  const around =
    delays.clockToOutput + 2 * delays.lut + 4 * delays.wire + delays.carryIn + delays.carryOut + delays.setup;
  return {
    sharesPortRegisters: fabric.portRegisters === "fabric",
    fillsPortRegisters: fabric.portRegisters === "fabric" && fabric.flipFlops === "behind-lut",
    blockRamShapes: fabric.blockRamShapes,
    lutRamShapes: fabric.lutRamShapes ?? [],
    singlePortRam: ram && {
      depth: ram.depth,
      width: ram.width,
      blocks: ram.weight / (area.blockRamWeight || 1),
      count: maxOf(devices, ({ sprams = 0 }) => sprams),
    },
    shiftTablesLoseEnable: fabric.shiftTablesLoseEnable ?? false,
    lutInputs: lutInputsOf(target),
    choosesAfterSum: tables !== "before",
    invertsOnCarry: fabric.invertsOnCarry,
    comparesBy: tables === "before" ? "operator" : fabric.invertsOnCarry ? "difference" : "sum",
    resetsWithoutEnable: fabric.resetsWithoutEnable ?? false,
    dsp: fabric.dsp,
    isPipelined: clockNs !== undefined,
    isFineGrained: clockNs !== undefined,
    longestCarry:
      clockNs === undefined
        ? Infinity
        : Math.max(SHORTEST_CARRY, Math.floor((clockNs * pipelineMargin - around) / Math.max(delays.carry, 1e-3))),
  };
}
