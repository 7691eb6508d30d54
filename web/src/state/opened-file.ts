export interface OpenedFile {
  readonly name: string;
  readonly text: string;
}

/** Far more than the service takes by default, and about what a page can hold without freezing. */
const LARGEST_FILE_MIB = 64;

/** UTF-8, UTF-16 with or without a mark, or else the Windows-1252 of old SynDEx files. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export async function readFile(file: File): Promise<OpenedFile> {
  const { name, size } = file;
  if (size > LARGEST_FILE_MIB * 2 ** 20) throw new Error(`${name} is larger than ${LARGEST_FILE_MIB} MiB.`);
  const text = decode(new Uint8Array(await file.arrayBuffer()));
  // Old tools end a file with an end-of-file mark, or pad it with zeros.
  let end = text.length;
  while (text[end - 1] === "\x1a" || text[end - 1] === "\0") end--;
  if (text.slice(0, end).includes("\0")) throw new Error(`${name} is not a text file.`);
  return { name, text: text.slice(0, end) };
}

/** Whether a file holds values to simulate, and no graph. */
export function holdsInputs({ name, text }: OpenedFile): boolean {
  if (/\.(sdx|syn|c|h)$/i.test(name) || /"(nodes|source)"\s*:/.test(text)) return false;
  const end = text.trimEnd();
  const endsInNumbers = /^[\s"]*[+-]?\d/.test(end.slice(end.lastIndexOf("\n") + 1));
  const isLists = /^\s*(\{\s*"[^"]*"\s*:\s*)?\[[\s["]*[+-]?\d|"inputs"\s*:/.test(text);
  return /\.(csv|tsv)$/i.test(name) || endsInNumbers || isLists;
}

/** Of files that come together, the one that no other includes. */
export function mainOf(files: readonly OpenedFile[]): OpenedFile | undefined {
  const stem = (path: string): string => path.replace(/^.*[/\\]/, "").replace(/\.sdx$/i, "");
  const included = new Set(
    files.flatMap(({ text }) =>
      [...text.matchAll(/\binclude\s*["<]([^">\n]*)[">]/g)].map(([, path]) => stem(path ?? "")),
    ),
  );
  const tops = files.filter(({ name }) => !included.has(stem(name)));
  return (
    tops.find(({ text }) => /\bmain\s+algorithm\b/.test(text)) ??
    tops.find(({ name }) => /\.c$/i.test(name)) ??
    tops[0] ??
    files[0]
  );
}
