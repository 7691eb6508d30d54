import { Random } from "../../src/model/support/random.js";
import { Die, siteAt, tileAt } from "../../src/place/die.js";
import { netlistOf } from "../../src/place/netlist.js";
import { upTo } from "../support/cases.js";

// Made-up dies and netlists in the form that nextpnr packs them in.

const RAM_COLUMN = 3;

export function dieOf(side: number) {
  const site = (kind, x, y, z, network?) => ({ name: `${x},${y},${z}`, kind, x, y, z, network });
  const logic = upTo(side).flatMap((x) =>
    upTo(side).flatMap((y) =>
      x !== RAM_COLUMN ? upTo(8).map((z) => site("logic", x, y, z - 1)) : y % 2 ? [site("ram", x, y, 0)] : [],
    ),
  );
  const pads = upTo(side).flatMap((along) => [
    site("pad", 0, along, 0),
    site("pad", along, side + 1, 0),
    site("pad", side + 1, along, 0),
  ]);
  return new Die([...logic, ...pads, ...upTo(4).map((x) => site("buffer", x, 0, 2, x))], new Map());
}

export const FIRST_PAD = siteAt(tileAt(0, 1), 0);

function cell(type, inputs, outputs, parameters = {}) {
  const ports = Object.entries({ ...inputs, ...outputs }).filter(([, bit]) => bit !== undefined);
  return {
    type,
    parameters,
    port_directions: Object.fromEntries(ports.map(([port]) => [port, port in outputs ? "output" : "input"])),
    connections: Object.fromEntries(ports.map(([port, bit]) => [port, [bit]])),
  };
}

const PARITY = "0110100110010110";

/** Tables, flip-flops with several enables and resets, chains and a RAM. Each reads from among those just before it. */
export function randomPacked(seed: number, count: number) {
  const random = new Random(seed);
  const [CLOCK, RESET, ENABLE] = [1, 2, 3];
  const packed = Object.fromEntries([
    ...upTo(6).map((pad) => [`in${pad}`, cell("SB_IO", {}, { D_IN_0: 9 + pad })]),
    ...[CLOCK, RESET, ENABLE].map((net) => [
      `global${net}`,
      cell("SB_GB", { USER_SIGNAL_TO_GLOBAL_BUFFER: 9 + net }, { GLOBAL_BUFFER_OUTPUT: net }),
    ]),
  ]);
  let next = 16;
  const earlier = () => random.between(Math.max(10, next - 30), next - 1);
  const controls = () => ({
    CLK: CLOCK,
    CEN: random.pick([0, ENABLE, 13, 14]) || undefined,
    SR: random.pick([0, RESET]) || undefined,
  });
  while (next < count) {
    const length = random.chance(0.04) ? random.between(2, 20) : 1;
    const shared = random.chance(0.4) ? controls() : undefined;
    for (const position of upTo(length)) {
      const carry = position > 1 ? 100_000 + next - 1 : undefined;
      const inputs =
        length > 1
          ? { I1: earlier(), I2: earlier(), I3: carry, CIN: carry }
          : { I0: earlier(), I1: earlier(), I2: earlier(), I3: earlier() };
      const parameters = { LUT_INIT: PARITY, DFF_ENABLE: shared ? "1" : "0", CARRY_ENABLE: length > 1 ? "1" : "0" };
      packed[`cell${next}`] = cell(
        "ICESTORM_LC",
        { ...inputs, ...shared },
        { O: next, COUT: position < length ? 100_000 + next : undefined },
        parameters,
      );
      next++;
    }
  }
  packed.ram = cell("ICESTORM_RAM", { RADDR_0: earlier(), RCLK: CLOCK }, { RDATA_0: next });
  packed.out = cell("SB_IO", { D_OUT_0: next }, {});
  return packed;
}

export const randomNetlist = (seed: number, count: number) => netlistOf(randomPacked(seed, count));

export function finish(placing) {
  for (;;) {
    const { done, value } = placing.next();
    if (done) return value;
  }
}
