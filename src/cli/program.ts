import { Command, CommanderError, Option as Flag } from "commander";
import { DEFAULTS, PLACERS } from "../bitstream/index.js";
import {
  DefactorError,
  OPERATION_NAMES,
  OPERATIONS,
  OPTIONS,
  type OperationName,
  packageVersion,
  searches,
  takesNames,
  writesHdl,
} from "../operations/index.js";
import { type BuildFlags, build } from "./build.js";
import { operate } from "./operate.js";
import { type Call, SUCCESS, WRONG_CALL } from "./reading.js";
import { WrongCall } from "./system.js";
import { columnsOf, complain, ERROR, hasLostMessages, OUTPUT, print, printable, printDiagnostics } from "./terminal.js";

const EXAMPLES: Readonly<Record<OperationName, string>> = {
  synthesize: "mvp.json --latency-ns 800 --out build",
  validate: "mvp.json",
  neighbourhood: "mvp.json --format dot | dot -Tsvg > mvp.svg",
  simulate: "mvp.json --inputs inputs.json",
  estimate: "fir.json --target ice40 --factor taps=4",
  defactorize: "mvp.json --factor rows=2 --out unfolded.json",
  optimize: "fir.json --target ice40 --clock-ns 80MHz --interval 4",
  pareto: "mvp.json --device XC4013XL",
  partition: "cascade.json --device HX1K --interval 1 --out build",
  vhdl: "mvp.json --factor cols=3 --out build",
  verilog: "mvp.json --factor cols=3 --interface axi --out build",
  import: "biquad.c --type float=s24.16 --out biquad.json",
  export: "mvp.json --factor rows=2 | dot -Tsvg > mvp.svg",
};

const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];
const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

type Given = Record<string, string[] | true>;
type Done = (status: number) => void;

const optionsIn = (flags: Given): Call["options"] =>
  [...OPTIONS.keys(), "format"].flatMap((key) =>
    [flags[key] ?? []].flat().map((value) => [key, String(value)] as const),
  );

/** Gives a command the file and the flags from which an operation's request is made. */
function addRequest(command: Command, name: OperationName): Command {
  const { topics } = OPERATIONS[name];
  command.argument("<file>", "a graph, a request, or a .c, .sdx or .syn file; - for standard input");
  for (const [key, option] of OPTIONS) {
    const description = `${option.description}${key === "target" ? ", or a .json file of your own" : takesNames(option) ? " (repeatable)" : ""}`;
    // Flags that an operation does not read are taken all the same, so that a Makefile can pass one set to all.
    const flag = new Flag(`${flagOf(key)}${option.value ? ` <${option.value}>` : ""}`, description);
    if (option.value) flag.argParser(collect);
    command.addOption(flag.hideHelp(!option.topics.some((topic) => topics.includes(topic))));
  }
  if (topics.includes("plan")) command.option("--plan <file>", "a plan, or an answer that holds one");
  if (topics.includes("steps")) command.option("--inputs <file>", "the inputs' values: JSON, CSV, or a number a line");
  return command;
}

function addOperation(program: Command, name: OperationName, done: Done): void {
  const { summary, formats } = OPERATIONS[name];
  const command = addRequest(program.command(name).description(summary), name);
  if (name === "simulate") command.option("--reference <file>", "with --reals, a graph to compare the outputs with");
  if (formats.length > 1 || name === "export") command.option("--format <format>", formats.join(", "), collect);
  command.option("--json", "print the answer as the service gives it");
  command.option(
    "-o, --out <path>",
    writesHdl(name) ? "the folder for the files, or with --format the one file" : "write to this file",
  );
  if (writesHdl(name)) command.option("--force", "replace files that defactor did not write");
  if (searches(name)) command.addHelpText("after", "\nCtrl-C ends the search with the best that it has found.");
  command.addHelpText("after", `\nExample:\n  defactor ${name} ${EXAMPLES[name]}`);
  command.action((file: string, flags: Given & Call["flags"]) =>
    done(operate({ name, file, options: optionsIn(flags), flags })),
  );
}

function addBuild(program: Command, done: Done): void {
  const summary = "Find a design as synthesize does, and make its bitstream for an iCE40";
  addRequest(program.command("build").description(summary), "synthesize")
    .option("--package <name>", "such as ct256; by default the part number's, or the device's largest")
    .option("--pcf <file>", "the pins; those that it leaves out are chosen")
    .option("--seed <number>", `for the placers and the router (${DEFAULTS.seed})`)
    .option("--placer <name>", `${PLACERS.join(" or ")}; by default both, and the faster design is kept`)
    .option("--region <frontier=x0,y0,x1,y1>", "keep a frontier's logic within these tiles (repeatable)", collect)
    .option("--operator-source <file>", "the Verilog of your own operators (repeatable)", collect)
    .option("--patience <seconds>", `how long nextpnr may go without progress (${DEFAULTS.patience})`)
    .option("--json", "print the answer of synthesize, and what was measured")
    .requiredOption("-o, --out <folder>", "the folder for the files")
    .option("--force", "replace files that defactor did not write")
    .addHelpText(
      "after",
      "\nThe language is verilog unless another is given.\n\nExample:\n  defactor build fir.c --device HX8K --package ct256 --clock-ns 50MHz --out build",
    )
    .action(async (file: string, flags: Given & BuildFlags) =>
      done(await build({ name: "synthesize", file, options: optionsIn(flags), flags })),
    );
}

/** Runs the command, and gives its exit status. */
export async function run(args: readonly string[]): Promise<number> {
  let status = SUCCESS;
  const program = new Command("defactor")
    .description("Turns C, or a data-dependence graph, into the smallest FPGA hardware that meets a latency limit.")
    .version(packageVersion())
    .exitOverride()
    .configureOutput({
      writeOut: print,
      writeErr: complain,
      getOutHelpWidth: () => columnsOf(OUTPUT),
      getErrHelpWidth: () => columnsOf(ERROR),
    })
    .showHelpAfterError("Run with --help to see how.")
    .addHelpText(
      "after",
      `\nExample:\n  defactor synthesize ${EXAMPLES.synthesize}\n\nThe exit status is 0, 1 for a wrong graph or a constraint that cannot be met, and 2 for a wrong call or output that cannot be written.`,
    );
  const done: Done = (result) => {
    status = result;
  };
  for (const name of OPERATION_NAMES) addOperation(program, name, done);
  addBuild(program, done);
  program
    .command("serve")
    .description("Start the service and its workbench")
    .option("--port <port>", "or PORT (3000)")
    .option("--host <host>", "or HOST (127.0.0.1)")
    .action(async ({ port = process.env.PORT, host = process.env.HOST }: { port?: string; host?: string }) => {
      // Only this subcommand pays for loading the server.
      const { serve } = await import("../api/server.js");
      await serve({ ...process.env, PORT: port, HOST: host });
    });
  try {
    await program.parseAsync(args, { from: "user" });
    return status === SUCCESS && hasLostMessages() ? WRONG_CALL : status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? SUCCESS : WRONG_CALL;
    if (error instanceof WrongCall) complain(`defactor: ${printable(error.message)}\n`);
    else if (error instanceof DefactorError) printDiagnostics(error.diagnostics, "defactor");
    else throw error;
    return WRONG_CALL;
  }
}
