import { isatty, WriteStream } from "node:tty";
import type { Diagnostic } from "../model/support/diagnostic.js";
import { trying, writeFully } from "./system.js";

const USUAL_COLUMNS = 80;
export const [OUTPUT, ERROR] = [1, 2];

const terminals = new Map<number, WriteStream>();
let isErrorBroken = false;

function terminalAt(descriptor: number): WriteStream | undefined {
  if (!terminals.has(descriptor) && isatty(descriptor))
    terminals.set(
      descriptor,
      new WriteStream(descriptor).on("error", () => undefined),
    );
  return terminals.get(descriptor);
}

/** Writes at once, so that a failure is known here. A terminal gets a stream, since Windows' do not take UTF-8. */
function write(descriptor: number, content: string | Uint8Array): void {
  const terminal = terminalAt(descriptor);
  if (terminal) terminal.write(content);
  else writeFully(descriptor, content);
}

export const columnsOf = (descriptor: number): number => terminalAt(descriptor)?.columns || USUAL_COLUMNS;

export const printsToTerminal = (): boolean => isatty(OUTPUT);
export const complainsToTerminal = (): boolean => isatty(ERROR);

export function print(content: string | Uint8Array): void {
  trying("write to standard output", () => {
    try {
      write(OUTPUT, content);
    } catch (error) {
      // A reader that has seen enough, such as head, closes the pipe. That is no fault.
      if (Object(error).code !== "EPIPE") throw error;
    }
  });
}

/** Writes to standard error. If that fails, the work goes on, and only the exit status can tell. */
export function complain(text: string): void {
  try {
    write(ERROR, text);
  } catch {
    isErrorBroken = true;
  }
}

export const hasLostMessages = (): boolean => isErrorBroken;

/** An id may hold escape sequences, which must not reach the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, "\ufffd");

export function printDiagnostics(diagnostics: readonly Diagnostic[], source: string): void {
  const lines = diagnostics.flatMap(({ severity, code, message, hint, file = source, line, column }) => [
    `${line === undefined ? file : `${file}:${line}:${column}`}: ${severity}: ${message} [${code}]`,
    ...(hint && !message.includes(hint) ? [`  ${hint}`] : []),
  ]);
  complain(lines.map((line) => `${printable(line)}\n`).join(""));
}
