import type { Diagnostic } from "../model/support/diagnostic.js";

const QUIET_MILLISECONDS = 300;
const REFRESH_MILLISECONDS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** An id may hold escape sequences, which must not reach the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, "\ufffd");

export function printDiagnostics(diagnostics: readonly Diagnostic[], source: string): void {
  const lines = diagnostics.flatMap(({ severity, code, message, hint, file = source, line, column }) => [
    `${line === undefined ? file : `${file}:${line}:${column}`}: ${severity}: ${message} [${code}]`,
    ...(hint && !message.includes(hint) ? [`  ${hint}`] : []),
  ]);
  process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** One line that counts the plans of a long search. Only a terminal sees it. */
export class Progress {
  private readonly start = performance.now();
  private shownAt: number | undefined;

  constructor(private readonly isWanted: boolean) {}

  readonly show = (evaluated: number): void => {
    const elapsed = performance.now() - this.start;
    if (!this.isWanted || !process.stderr.isTTY) return;
    if (elapsed < (this.shownAt === undefined ? QUIET_MILLISECONDS : this.shownAt + REFRESH_MILLISECONDS)) return;
    this.shownAt = elapsed;
    process.stderr.write(`${CLEAR_LINE}Searching: ${evaluated} plans priced in ${(elapsed / 1000).toFixed(1)} s`);
  };

  clear(): void {
    if (this.shownAt !== undefined) process.stderr.write(CLEAR_LINE);
    this.shownAt = undefined;
  }
}
