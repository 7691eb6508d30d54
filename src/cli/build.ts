import { join } from "node:path";
import {
  type Build,
  type BuildOptions,
  type BuildProgress,
  type BuildRecord,
  buildFrom,
  checkOptions,
  PCF_POINTER,
} from "../bitstream/index.js";
import type { Diagnostic } from "../model/support/diagnostic.js";
import { DefactorError, decodeText, GENERATED, runOnBytes } from "../operations/index.js";
import { mayBeFolder } from "./deliver.js";
import { readBytes } from "./files.js";
import { abortable, stoppable } from "./interrupt.js";
import type { ProgressLine } from "./progress.js";
import { type Call, REFUSED, Reading, SUCCESS, WRONG_CALL } from "./reading.js";
import { WrongCall } from "./system.js";
import { choicesText, describe, table } from "./tables.js";
import { complainsToTerminal, print } from "./terminal.js";
import { type DesignFile, writeDesign } from "./write.js";

// The subcommand that makes a bitstream.

export type BuildFlags = Call["flags"] & {
  out: string;
  package?: string;
  pcf?: string;
  seed?: string;
  placer?: BuildOptions["placer"];
  region?: string[];
  operatorSource?: string[];
  patience?: string;
};

const DOING = {
  search: "Searching",
  synthesis: "Synthesizing",
  pins: "Choosing pins",
  placement: "Placing",
  routing: "Routing",
};
const TICK_MILLISECONDS = 200;

function regionIn(text: string): [string, [number, number, number, number]] {
  const [, frontier, ...corners] = /^(.+)=\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*$/s.exec(text) ?? [];
  if (frontier === undefined)
    throw new WrongCall(`--region takes a frontier and two corners, as in taps=1,1,12,16, but it is ${text}.`);
  return [frontier, corners.map(Number) as [number, number, number, number]];
}

function optionsOf(flags: BuildFlags, most: number): BuildOptions {
  const textOf = (path: string): string => decodeText(readBytes(path, most));
  const numberIn = (text: string | undefined): number | undefined =>
    text === undefined ? undefined : Number(text.trim() || Number.NaN);
  return {
    package: flags.package,
    pcf: flags.pcf === undefined ? undefined : textOf(flags.pcf),
    seed: numberIn(flags.seed),
    placer: flags.placer,
    regions: Object.fromEntries(flags.region?.map(regionIn) ?? []),
    operatorSources: flags.operatorSource?.map(textOf),
    patience: numberIn(flags.patience),
  };
}

/** Keeps the line's time running while a tool works. */
function following(line: ProgressLine): { onProgress(progress: BuildProgress): void; end(): void } {
  let latest: BuildProgress | undefined;
  const show = (): void => {
    if (!latest) return;
    const { attempt, stage, part, search } = latest;
    const done = part === undefined ? "" : ` ${Math.floor(100 * part)}%`;
    if (search) line.showSearch(search);
    else line.show(`${DOING[stage]}${done}, ${line.seconds.toFixed(1)} s${attempt > 1 ? `, attempt ${attempt}` : ""}`);
  };
  const tick = setInterval(show, TICK_MILLISECONDS);
  return {
    onProgress(progress) {
      latest = progress;
      show();
    },
    end: () => clearInterval(tick),
  };
}

function filesOf({
  top,
  files,
  graph,
  plan,
  estimate,
  placed,
  diagnostics,
  bitstream,
  pcf,
  floorplan,
}: Build): DesignFile[] {
  const record: BuildRecord = { top, placed, plan, estimate, diagnostics, graph, floorplan };
  return [
    ...files,
    { name: `${top}.bin`, role: "bitstream", content: bitstream },
    { name: `${top}.pcf`, role: "pins", content: pcf },
    { name: `${top}.floorplan.svg`, role: "floorplan", content: floorplan },
    { name: `${top}.build.json`, role: "record", content: `${JSON.stringify({ comment: GENERATED, ...record })}\n` },
  ];
}

function describePlaced({ estimate, placed }: Build): string {
  const { area, criticalPathNs } = estimate;
  const rows = placed.attempts.map(({ plan, outcome }, index) => [
    `attempt ${index + 1}`,
    `${choicesText(plan)}. ${outcome}`,
  ]);
  // The tools cut paths at DSP blocks.
  const [least, most] = placed.dsps > 0 ? ["at least ", "at most "] : ["", ""];
  const rateOf = (ns: number): string => `${(Math.floor(10_000 / ns) / 10).toFixed(1)} MHz`;
  return `${rows.length > 1 ? `${table(rows)}\n` : ""}${table([
    [`${placed.device} in ${placed.package}`, "estimated", `placed by ${placed.placer}`],
    ["logic cells", String(area.total), String(placed.logicCells)],
    ["block RAMs", String(area.blockRams), String(placed.blockRams)],
    ...(area.dsps === undefined ? [] : [["DSP blocks", String(area.dsps), String(placed.dsps)]]),
    ["period", `${criticalPathNs} ns`, `${least}${placed.periodNs} ns`],
    ["fastest clock", rateOf(criticalPathNs), most + rateOf(placed.periodNs)],
    ["with the pins", "", `${least}${placed.withPinsNs} ns`],
  ])}`;
}

function deliver(made: Build, { out, force = false, json }: BuildFlags): void {
  const { graph, bitstream, pcf, floorplan, ...answer } = made;
  const files = filesOf(made);
  writeDesign(out, files, force);
  const written = table(files.map(({ name, role }) => [role, join(out, name)]));
  print(
    json ? `${JSON.stringify(answer)}\n` : [describe("synthesize", answer), written, describePlaced(made)].join("\n"),
  );
}

export async function build(call: Call & { flags: BuildFlags }): Promise<number> {
  const { flags } = call;
  if (flags.out === "" || !mayBeFolder(flags.out))
    throw new WrongCall(`A build is several files, and ${flags.out || '""'} is not a folder.`);
  const reading = new Reading(call);
  const options = optionsOf(flags, reading.limits.bodyBytes);
  checkOptions(options);
  const inFile = (one: Diagnostic): Diagnostic => (one.pointer === PCF_POINTER ? { ...one, file: flags.pcf } : one);
  const told = new Set<string>();
  const tell = (warnings: readonly Diagnostic[]): void => {
    reading.report(warnings.filter(({ message }) => !told.has(message)).map(inFile));
    for (const { message } of warnings) told.add(message);
  };
  const follower = complainsToTerminal() ? following(reading.progress) : undefined;
  try {
    const { bytes, context } = reading.read();
    const made = await abortable((signal) =>
      buildFrom(
        (run, onProgress) => stoppable(onProgress, (hooks) => runOnBytes(run, bytes, { ...context, ...hooks })),
        {
          ...options,
          signal,
          onProgress: follower?.onProgress,
          onWarning: (one) => tell([one]),
        },
      ),
    );
    tell(made.diagnostics ?? []);
    deliver(made, flags);
    return made.placed.meetsLimits ? SUCCESS : REFUSED;
  } catch (error) {
    const isOfPins = error instanceof DefactorError && error.code === "bad-pins";
    const status = reading.refused(isOfPins ? new DefactorError(error.diagnostics.map(inFile)) : error);
    return error instanceof DefactorError && error.code === "missing-tool" ? WRONG_CALL : status;
  } finally {
    follower?.end();
  }
}
