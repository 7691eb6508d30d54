import { BUILT_IN_TARGETS } from "../estimate/targets/built-in.js";
import { at } from "../model/support/collections.js";
import { didYouMean, quote, refuse, refuseIfWrong } from "../model/support/diagnostic.js";
import { listed } from "../operations/advice/wording.js";
import { namedDevice } from "../operations/requests/part-numbers.js";
import type { Request } from "../operations/requests/request.js";
import { type Delays, HX, ULTRA_PLUS } from "../place/delays.js";

// The devices that the open tools make bitstreams for.

interface Chip {
  /** Its die's name in IceStorm's database, and what follows the names of its packages there. */
  readonly die: string;
  readonly packageEnding?: string;
  readonly synthesis: string;
  readonly delays: Delays;
}

const PLAIN = { synthesis: "synth_ice40", delays: HX };
const WITH_BLOCKS = { die: "5k", synthesis: "synth_ice40 -dsp -spram", delays: ULTRA_PLUS };

const CHIPS: ReadonlyMap<string, Chip> = new Map([
  ["HX1K", { ...PLAIN, die: "1k" }],
  ["HX4K", { ...PLAIN, die: "8k", packageEnding: ":4k" }],
  ["HX8K", { ...PLAIN, die: "8k" }],
  ["UP3K", WITH_BLOCKS],
  ["UP5K", WITH_BLOCKS],
]);

/** A device in a package. */
export interface Part extends Chip {
  readonly device: string;
  readonly package: string;
}

const POINTER = "/constraints/device";

/** Without a package, here or in the part number, it takes the one with the most pins. */
export function partOf(request: Request, wanted: string | undefined): Part {
  const { device, unknown } = namedDevice(request);
  refuseIfWrong(unknown ? [unknown] : []);
  const devices = listed([...CHIPS.keys()], "or");
  if (!device)
    refuse("missing-key", POINTER, "A bitstream is for one device, and none is named.", {
      hint: `Give the device ${devices}.`,
    });
  const chip = CHIPS.get(device.name);
  if (!chip)
    refuse("unknown-device", POINTER, `defactor makes no bitstream for ${quote(device.name)}.`, {
      hint: `Give the device ${devices}, or take the HDL of synthesize to that device's own tools.`,
    });
  const builtIn = BUILT_IN_TARGETS.flatMap(({ devices: all }) => all).find(({ name }) => name === device.name);
  const packages = Object.entries(device.packages ?? builtIn?.packages ?? {}).sort(([, a], [, b]) => b - a);
  const names = packages.map(([name]) => name);
  const chosen = wanted?.trim().toUpperCase() ?? at(names, 0);
  if (!names.includes(chosen))
    refuse(
      "unknown-device",
      POINTER,
      `${quote(String(request.constraints?.device))} comes in ${listed(names)}, and not in ${quote(chosen)}.`,
      {
        hint: didYouMean(chosen, names),
      },
    );
  return { ...chip, device: device.name, package: chosen };
}
