import { existsSync, mkdirSync, readFileSync, rmdirSync, statSync } from "node:fs";
import { dirname, sep } from "node:path";
import { GENERATED } from "../operations/index.js";
import { changeOf } from "./changes.js";
import { type Destination, destinationOf, endOfLinks } from "./destination.js";
import { uninterrupted } from "./interrupt.js";
import { refusal, trying, WrongCall } from "./system.js";

export interface DesignFile {
  readonly name: string;
  readonly role: string;
  readonly content: string | Uint8Array;
}

interface Output {
  /** As the user would write it. */
  readonly name: string;
  readonly destination: Destination;
  readonly content: string | Uint8Array;
  readonly mode: number;
}

function outputOf(name: string, content: string | Uint8Array, mode = 0o666): Output {
  return { name, destination: trying(`write ${name}`, () => destinationOf(name)), content, mode };
}

/** Tidying up must not hide the failure that called for it, nor stop halfway. */
function quietly(work: () => void): void {
  try {
    work();
  } catch {}
}

/** Writes all or none. What goes down a pipe cannot be taken back, so that comes after the files have their room. */
function writeAll(outputs: readonly Output[]): void {
  const isStream = ({ destination }: Output): number => Number(destination.kind !== "file");
  const changes = outputs
    .toSorted((one, other) => isStream(one) - isStream(other))
    .map(({ name, destination, content, mode }) => ({ name, ...changeOf(destination, Buffer.from(content), mode) }));
  const write = (): void => {
    try {
      for (const { name, prepare } of changes) trying(`write ${name}`, prepare);
      for (const { name, commit } of changes) trying(`write ${name}`, commit);
    } catch (error) {
      for (const { undo } of changes) quietly(undo);
      throw error;
    }
  };
  // A pipe may never be read, and Ctrl-C must not wait for that.
  if (outputs.some(isStream)) write();
  else uninterrupted(write);
}

/** Makes the folder for the work, and takes away what it made if the work fails. */
function inFolder(folder: string, work: () => void): void {
  const made: string[] = [];
  try {
    trying(`write to ${folder}`, () => {
      const missing: string[] = [];
      for (let path = folder; !existsSync(path) && path !== dirname(path); path = dirname(path)) missing.unshift(path);
      for (const path of missing) {
        const end = endOfLinks(path);
        if (mkdirSync(end, { recursive: true }) !== undefined) made.unshift(end);
      }
      if (!statSync(folder).isDirectory()) throw refusal("it is not a folder");
    });
    work();
  } catch (error) {
    for (const path of made) quietly(() => rmdirSync(path));
    throw error;
  }
}

/** Writes the one file that the user named. */
export function writeWhole(file: string, content: string | Uint8Array): void {
  if (file.endsWith("/") || file.endsWith(sep)) throw new WrongCall(`Cannot write ${file}: it names a folder.`);
  inFolder(dirname(file), () => writeAll([outputOf(file, content)]));
}

const isFreeOrOurs = (destination: Destination): boolean =>
  destination.kind === "file" &&
  (!destination.present || readFileSync(destination.path, "latin1").slice(0, 256).includes(GENERATED));

/** Links can make one file of two names, and the second would silently replace the first. */
function refuseTwins(outputs: readonly Output[]): void {
  const names = new Map<string, string>();
  for (const { name, destination } of outputs) {
    if (destination.kind !== "file") continue;
    const { path, present } = destination;
    const identity = present && present.nlink > 1 ? `${present.dev}:${statSync(path, { bigint: true }).ino}` : path;
    if (names.has(identity))
      throw new WrongCall(`${names.get(identity)} and ${name} are the same file. Nothing was written.`);
    names.set(identity, name);
  }
}

/** The user did not choose these names, so a file of theirs that has one is not replaced unasked. */
export function writeDesign(folder: string, files: readonly DesignFile[], mayReplace: boolean): void {
  const prefix = folder.endsWith(sep) ? folder : folder + sep;
  inFolder(folder, () => {
    const outputs = files.map(({ name, content, role }) =>
      outputOf(prefix + name, content, role === "script" ? 0o777 : undefined),
    );
    for (const { name, destination } of mayReplace ? [] : outputs)
      if (!trying(`read ${name}`, () => isFreeOrOurs(destination)))
        throw new WrongCall(`${name} was not written by defactor. Move it, or give --force. Nothing was written.`);
    refuseTwins(outputs);
    writeAll(outputs);
  });
}
