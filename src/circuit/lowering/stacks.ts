import type { Unit } from "../../model/analysis/schedule.js";
import type { Frontier } from "../../model/graph/graph.js";
import type { Stack } from "../../model/storage/stacks.js";
import { sure } from "../../model/support/collections.js";
import { select } from "../arithmetic/logic.js";
import { connect } from "../cells.js";
import { any, not } from "../control/flags.js";
import type { Naming } from "../control/tally.js";
import type { Net } from "../netlist.js";
import { fixedIndex, type Index, indexOf, plus } from "../storage/indices.js";
import type { Lowering } from "./lowering.js";

/** A link's memory that holds only one array. Its writer follows its reader through it, number by number. */
export class StackedLink {
  /** A wire: whether the place of the writer's present number has been read. */
  readonly hasRoom: Net;
  readonly writer: Unit;
  private readonly size: number;

  /** `isOccupied` is whether the reader has an array that it has not ended. */
  constructor(
    private readonly lowering: Lowering,
    private readonly stack: Stack,
    private readonly unitOf: (frontier: Frontier) => Unit,
    private readonly signal: Naming,
    private readonly isOccupied: Net,
  ) {
    this.hasRoom = signal("has_room", () => lowering.builder.wire());
    this.writer = unitOf(sure(stack.writers.at(-1)));
    this.size = stack.writers.reduce((size, { repeat }) => size * repeat, 1);
  }

  /** How many numbers a nest has moved. */
  private positionIn(nest: readonly Frontier[]): Index {
    const countOf = (frontier: Frontier): Index => indexOf(this.lowering.controlOf(this.unitOf(frontier)).count);
    return nest.reduce((outer, frontier) => plus(countOf(frontier), outer, frontier.repeat), fixedIndex(0));
  }

  /** Lets the writer wait for the reader, once both have their control units. */
  start(): void {
    const { lowering, stack, size } = this;
    const { builder, views } = lowering;
    const { enable: reads } = lowering.controlOf(this.unitOf(sure(stack.readers.at(-1))));
    const isLevel = this.signal("level", () =>
      views.indices.areEqual(this.positionIn(stack.writers), this.positionIn(stack.readers), size),
    );
    connect(this.hasRoom, "wire", {
      source: this.signal("room", () => any(builder, not(this.isOccupied), not(isLevel), reads)),
    });
  }

  /** The place of an end's present number. `parity` turns over with each array. */
  placeOf(end: "writers" | "readers", parity: Net): Index {
    const { lowering, stack, size } = this;
    const { indices } = lowering.views;
    const position = this.positionIn(stack[end]);
    const [straight, turned] = [
      indices.address(position, size),
      indices.address(indices.through(position, stack.offset, stack.axes), size),
    ];
    const [odd, even] = end === "writers" ? [turned, straight] : [straight, turned];
    return indexOf(select(lowering.builder, parity, odd, even), size - 1);
  }
}
