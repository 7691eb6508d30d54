import { BIT } from "../../../model/values/numbers.js";
import { flip } from "../../arithmetic/logic.js";
import { type Builder, NO_TAG } from "../../builder.js";
import { CELLS, connect } from "../../cells.js";
import type { Draft } from "../../draft.js";
import { type Absorption, absorptionOf } from "../../dsp/absorption.js";
import type { Net } from "../../netlist.js";
import { netsOf } from "../tidy.js";
import { fence } from "./fence.js";

// Yosys's inference of the iCE40's DSP blocks goes wrong on three arrangements of registers. This keeps them from it.

const hasNoReset = ({ cell }: Net): boolean => cell.kind === "register" && !cell.initial;
const isFreeRunning = (net: Net): boolean => hasNoReset(net) && net.operands.length === 1;

/** Some nets, and those that they reach through wiring alone. */
function wiredFrom(sources: readonly Net[], nets: readonly Net[]): Set<Net> {
  const reached = new Set(sources);
  for (const net of nets)
    if (CELLS[net.cell.kind].role === "wiring" && net.operands.some((operand) => reached.has(operand)))
      reached.add(net);
  return reached;
}

function registersBehind(sources: readonly Net[], nets: readonly Net[], counts: (net: Net) => boolean): Net[] {
  const wired = wiredFrom(sources, nets);
  return nets.filter((net) => counts(net) && net.operands.some((operand) => wired.has(operand)));
}

/**
 * Yosys takes the second of two registers behind a product for a stage inside the multiplier, and then crashes unless an
 * operand has a register too. With an enable, which is low only in a reset, it is the block's last.
 */
function enableSeconds(builder: Builder, products: readonly Net[], nets: readonly Net[]): void {
  const seconds = registersBehind(registersBehind(products, nets, isFreeRunning), nets, isFreeRunning);
  if (seconds.length === 0) return;
  [builder.tag, builder.scope] = [{ ...NO_TAG, label: "out_of_reset" }, builder.top];
  const enable = flip(builder, builder.fresh({ kind: "reset" }, 1, BIT));
  for (const net of seconds) connect(net, "register", { enable });
}

/**
 * Yosys moves a part of a register into a block, and any other part that took the same bits then takes nothing. So only a
 * register of one number, which takes each bit once, may lie right behind a block.
 */
function fenceResults(builder: Builder, blocks: readonly Net[], nets: readonly Net[]): void {
  const results = wiredFrom([...blocks, ...registersBehind(blocks, nets, isFreeRunning)], nets);
  const takesEachBitOnce = ({ count, cell }: Net): boolean =>
    count === 1 && (cell.kind !== "bits" || cell.pieces.length === 1);
  for (const net of nets.filter(
    ({ cell }) => cell.kind === "register" || cell.kind === "shift" || cell.kind === "delay",
  ))
    fence(builder, net, (value) => results.has(value) && !(net.cell.kind === "register" && takesEachBitOnce(value)));
}

/** Yosys gives a register between two blocks to both, and the second then reads nothing. Behind a fence it is the first's. */
function fenceOperands(
  builder: Builder,
  blocks: readonly Net[],
  nets: readonly Net[],
  adders: Absorption["adders"],
): void {
  const firsts = registersBehind(blocks, nets, hasNoReset);
  const between = wiredFrom([...firsts, ...registersBehind(firsts, nets, hasNoReset)], nets);
  for (const net of blocks) {
    // An adder's own product is in the block already, and so is its accumulator.
    const isOwn = (operand: Net): boolean =>
      adders.has(net) && (operand === adders.get(net) || operand.operands[0] === net);
    fence(builder, net, (value) => between.has(value) && !isOwn(value));
  }
}

export function guardDsps(draft: Draft): Draft {
  const { builder } = draft;
  if (!builder.fabric.dsp?.isFragile) return draft;
  const nets = netsOf(draft);
  const products = nets.filter(({ cell }) => cell.kind === "product");
  if (products.length === 0) return draft;
  enableSeconds(builder, products, nets);
  const { adders } = absorptionOf(nets, builder.fabric.dsp);
  const blocks = [...products, ...adders.keys()];
  fenceOperands(builder, blocks, nets, adders);
  fenceResults(builder, blocks, nets);
  return draft;
}
