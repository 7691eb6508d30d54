import type { Random } from "../model/support/random.js";
import { CENTRE, type Delays, spanDelay, tableOf } from "./delays.js";
import { type Die, ROW, tileOf } from "./die.js";
import { isCarry, isGlobal, type Net, type Netlist, type Terminal } from "./netlist.js";

/** From a net's driver to one of its sinks, through the routing. */
export interface Wire {
  readonly index: number;
  readonly net: Net;
  readonly sink: Terminal;
  /** Added to the difference of its cells' tiles, this gives its place in a table. */
  readonly shift: number;
}

/** Each end of a wire has the cell at the other end, its shift, the weight of its length, and that of its delay. */
const [OTHER, SHIFT, PULL, WEIGHT, FIELDS] = [0, 1, 2, 3, 4];
/** What a tile of one wire's length costs. */
export const LENGTH_COST = 100_000;
const TILE = 100;
/** The router often takes a longer way than it might, and the more so the more spans a path has. */
const CAUTION = 1.4;

const LENGTHS = tableOf((dx, dy) => (dx + dy === 0 ? 0 : TILE * (dx + dy + 0.3)));

/** The wires of a netlist, and what a placement pays for them: their lengths, and their delays by their weights. */
export class Wires {
  readonly all: Wire[] = [];
  /** By cell: the tile that it is priced at. */
  readonly tiles: Int32Array;
  private readonly delays: Int32Array;
  /** The ends of all wires, cell by cell, in one array since pricing them is most of the placer's time. */
  private readonly ends: Int32Array;
  private readonly firstEnds: Int32Array;
  private readonly endsOfWires: Int32Array;

  constructor({ cells, nets }: Netlist, die: Die, delays: Delays) {
    const rowsTo = ({ cell, port }: Terminal): number => die.portRows.get(`${cell.kind} ${port}`) ?? 0;
    for (const net of nets.filter((one) => !isGlobal(one) && !isCarry(one)))
      for (const sink of net.sinks)
        this.all.push({ index: this.all.length, net, sink, shift: CENTRE + ROW * (rowsTo(sink) - rowsTo(net.driver)) });
    this.tiles = new Int32Array(cells.length);
    this.delays = tableOf((dx, dy) => CAUTION * spanDelay(delays, dx, dy));

    const byCell = cells.map((): Wire[] => []);
    const between = this.all.filter(({ net, sink }) => net.driver.cell !== sink.cell);
    for (const wire of between) for (const { cell } of [wire.net.driver, wire.sink]) byCell[cell.index]?.push(wire);
    this.ends = new Int32Array(FIELDS * (2 * between.length + 1));
    this.firstEnds = new Int32Array(cells.length + 1);
    // A wire from a cell to itself has a spare end, which no cell reads.
    this.endsOfWires = new Int32Array(2 * this.all.length).fill(this.ends.length - FIELDS);
    let end = 0;
    for (const [cell, wires] of byCell.entries()) {
      for (const { index, net, sink, shift } of wires) {
        const isSink = sink.cell.index === cell;
        // The wires of one net share most of their way.
        const pull = LENGTH_COST / TILE / Math.sqrt(net.sinks.length);
        this.ends.set([(isSink ? net.driver : sink).cell.index, isSink ? shift : 2 * CENTRE - shift, pull], end);
        this.endsOfWires[2 * index + Number(isSink)] = end;
        end += FIELDS;
      }
      this.firstEnds[cell + 1] = end;
    }
  }

  follow(sites: Int32Array): void {
    this.tiles.set(sites.map(tileOf));
  }

  delayOf({ net, sink, shift }: Wire): number {
    const way = (this.tiles[sink.cell.index] as number) - (this.tiles[net.driver.cell.index] as number);
    return this.delays[way + shift] as number;
  }

  /** Sets what a picosecond of a wire costs. */
  weigh(wire: number, weight: number): void {
    this.ends[(this.endsOfWires[2 * wire] as number) + WEIGHT] = weight;
    this.ends[(this.endsOfWires[2 * wire + 1] as number) + WEIGHT] = weight;
  }

  /** What a tile more of a wire costs, against one of a wire that is alone on its net and has slack. */
  tensionOf({ index }: Wire, { span }: Delays): number {
    const end = this.endsOfWires[2 * index] as number;
    return ((this.ends[end + PULL] as number) * TILE + ((this.ends[end + WEIGHT] as number) * span) / 3) / LENGTH_COST;
  }

  /** The tile at the other end of the heavier of two of a cell's wires. */
  partnerOf(cell: number, random: Random): number {
    const { ends } = this;
    const first = this.firstEnds[cell] as number;
    const count = ((this.firstEnds[cell + 1] as number) - first) / FIELDS;
    if (count === 0) return this.tiles[cell] as number;
    const [a, b] = [first + FIELDS * random.between(0, count - 1), first + FIELDS * random.between(0, count - 1)];
    const end = (ends[a + WEIGHT] as number) >= (ends[b + WEIGHT] as number) ? a : b;
    return this.tiles[ends[end + OTHER] as number] as number;
  }

  /** Prices a cell at another tile from now on, and gives how much more that costs. */
  move(cell: number, to: number): number {
    const { ends, tiles, delays } = this;
    const from = tiles[cell] as number;
    let rise = 0;
    for (
      let end = this.firstEnds[cell] as number, last = this.firstEnds[cell + 1] as number;
      end < last;
      end += FIELDS
    ) {
      const shift = (ends[end + SHIFT] as number) - (tiles[ends[end + OTHER] as number] as number);
      rise +=
        (ends[end + PULL] as number) * ((LENGTHS[to + shift] as number) - (LENGTHS[from + shift] as number)) +
        (ends[end + WEIGHT] as number) * ((delays[to + shift] as number) - (delays[from + shift] as number));
    }
    tiles[cell] = to;
    return rise;
  }
}
