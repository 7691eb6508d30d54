import { closeSync, existsSync, openSync, readSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { remember } from "../model/support/collections.js";
import { refuse } from "../model/support/diagnostic.js";
import { siteAt, tileAt } from "../place/die.js";
import type { Part } from "./parts.js";
import { installing, pathsOf } from "./tools.js";

// A package's pins, from the head of Project IceStorm's database of the die, which icetime reads too.

export interface Pin {
  readonly name: string;
  readonly site: number;
  /** Whether it is one of those that are meant for clocks. */
  readonly isForClock: boolean;
  /** Whether it is an UltraPlus's driver of an LED, which can only pull down. */
  readonly isOpenDrain: boolean;
}

const FOLDERS = ["fpga-icestorm/chipdb", "icebox", "icestorm", "icestorm/chipdb"];
/** The tables of wires start before this. */
const HEAD_BYTES = 2 ** 17;

export function databaseOf({ die }: Part): string {
  const shares = pathsOf("icetime").map((path) => join(dirname(realpathSync(path)), "../share"));
  const paths = [...shares, "/usr/share", "/usr/local/share"].flatMap((share) =>
    FOLDERS.map((folder) => join(share, folder, `chipdb-${die}.txt`)),
  );
  return (
    paths.find(existsSync) ??
    refuse("missing-tool", "", `A build needs IceStorm's chipdb-${die}.txt, which is not beside icetime.`, {
      hint: installing("fpga-icestorm-chipdb"),
    })
  );
}

/** Each section's rows, by its heading. */
function sectionsOf(path: string): Map<string, string[][]> {
  const [descriptor, head] = [openSync(path, "r"), Buffer.alloc(HEAD_BYTES)];
  const length = readSync(descriptor, head);
  closeSync(descriptor);
  const sections = new Map<string, string[][]>();
  let rows: string[][] = [];
  for (const line of head.toString("latin1", 0, length).split(/\r?\n/))
    if (line.startsWith(".")) rows = remember(sections, line.replace(/^\.extra_cell [\d ]+/, ""), () => []);
    else if (line !== "") rows.push(line.split(" "));
  return sections;
}

export function pinsOf(part: Part): Pin[] {
  const sections = sectionsOf(databaseOf(part));
  const siteOf = ([x, y, z]: readonly (string | undefined)[]): number =>
    siteAt(tileAt(Number(x), Number(y)), Number(z));
  const clocks = (sections.get(".gbufpin") ?? []).map(siteOf);
  const leds = (sections.get("RGBA_DRV") ?? [])
    .filter(([port = ""]) => /^RGB\d$/.test(port))
    .map((row) => siteOf(row.slice(1)));
  const rows = sections.get(`.pins ${part.package.toLowerCase()}${part.packageEnding ?? ""}`);
  if (!rows)
    refuse("unknown-device", "/constraints/device", `IceStorm does not know the ${part.device} in ${part.package}.`);
  return rows.map(([name = "", ...place]) => {
    const site = siteOf(place);
    return { name, site, isForClock: clocks.includes(site), isOpenDrain: leds.includes(site) };
  });
}
