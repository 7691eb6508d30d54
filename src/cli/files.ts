import {
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { DefactorError, fault, GENERATED, LIMITS, type Vhdl } from "../operations/index.js";

/** A fault in how the command was called, and not in the graph. */
export class WrongCall extends Error {}

const STANDARD_INPUT = 0;
const CHUNK_BYTES = 2 ** 16;
const REASONS = new Map([
  ["ENOENT", "there is no such file"],
  ["EISDIR", "it is a folder"],
  ["ENOTDIR", "a part of that path is not a folder"],
  ["EEXIST", "a file stands where a folder is needed"],
  ["EACCES", "permission is denied"],
  ["ENOSPC", "the disk is full"],
]);

function trying<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { code, syscall } = Object(error);
    throw syscall ? new WrongCall(`Cannot ${what}: ${REASONS.get(code) ?? code}.`) : error;
  }
}

function readChunk(descriptor: number): Buffer {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    try {
      return chunk.subarray(0, readSync(descriptor, chunk));
    } catch (error) {
      // A pipe that another process has left non-blocking has nothing yet.
      if (Object(error).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** Reads a file, or standard input for "-". It stops at the limit, since a pipe may never end. */
export function readBytes(file: string, most: number): Buffer {
  return trying(`read ${file}`, () => {
    const descriptor = file === "-" ? STANDARD_INPUT : openSync(file, "r");
    const chunks: Buffer[] = [];
    let length = 0;
    for (let chunk = readChunk(descriptor); chunk.length > 0 && length <= most; chunk = readChunk(descriptor)) {
      chunks.push(chunk);
      length += chunk.length;
    }
    if (file !== "-") closeSync(descriptor);
    if (length <= most) return Buffer.concat(chunks);
    const { counts, variable } = LIMITS.bodyBytes;
    throw new DefactorError([
      fault("too-large", "", `The limit on ${counts} is ${most}, and this has more.`, {
        file,
        hint: `${variable} sets this limit.`,
      }),
    ]);
  });
}

export const readIfThere = (file: string, most: number): Buffer | undefined =>
  existsSync(file) && statSync(file).isFile() ? readBytes(file, most) : undefined;

interface Content {
  readonly name: string;
  readonly content: string | Uint8Array;
  readonly role?: string;
}

/** Writes every file beside its place first, and only then moves them in, so that a failure leaves the old ones. */
function writeAll(folder: string, files: readonly Content[]): void {
  mkdirSync(folder, { recursive: true });
  const staging = mkdtempSync(join(folder, ".defactor-"));
  try {
    for (const { name, content, role } of files)
      writeFileSync(join(staging, name), content, { mode: role === "script" ? 0o777 : 0o666 });
    for (const { name } of files) renameSync(join(staging, name), join(folder, name));
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Writes the one file that the user named. */
export function writeWhole(file: string, content: string | Uint8Array): void {
  trying(`write ${file}`, () => {
    // A device or a pipe, such as /dev/stdout, is written to and never replaced.
    if (existsSync(file) && !statSync(file).isFile()) return writeFileSync(file, content);
    const path = existsSync(file) ? realpathSync(file) : file;
    return writeAll(dirname(path), [{ name: basename(path), content }]);
  });
}

const isOurs = (path: string): boolean =>
  lstatSync(path).isFile() && readFileSync(path, "latin1").slice(0, 256).includes(GENERATED);

/** The user did not choose these names, so a file of theirs that has one is not replaced unasked. */
export function writeDesign(folder: string, { files }: Vhdl, mayReplace: boolean): void {
  trying(`write to ${folder}`, () => {
    for (const path of files.map(({ name }) => join(folder, name))) {
      const present = lstatSync(path, { throwIfNoEntry: false });
      if (present?.isDirectory()) throw new WrongCall(`Cannot write ${path}: it is a folder. Nothing was written.`);
      if (present && !mayReplace && !isOurs(path))
        throw new WrongCall(`${path} was not written by defactor. Move it, or give --force. Nothing was written.`);
    }
    writeAll(folder, files);
  });
}
