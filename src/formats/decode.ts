// Text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.

/** Windows-1252 from 0x80 to 0x9f. Node 20 decodes that range as Latin-1, which makes control characters of it. */
const WINDOWS_1252_HIGH = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
const SNIFFED_BYTES = 64;
const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Every format here starts with ASCII, so in UTF-16 without a mark one of each two bytes is zero. */
function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes.length < 2 || (bytes[0] === 0) === (bytes[1] === 0)) return undefined;
  const start = bytes.subarray(0, SNIFFED_BYTES);
  if (4 * start.filter((byte) => byte === 0).length < start.length) return undefined;
  return bytes[0] === 0 ? "utf-16be" : "utf-16le";
}

function decodeBytes(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return strictUtf8.decode(bytes);
  } catch {
    const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    return latin1
      .replace(/^\xef\xbb\xbf/, "")
      .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252_HIGH.charAt(character.charCodeAt(0) - 0x80));
  }
}

/** Drops byte-order marks, and the end-of-file mark and padding that old tools leave. */
export function trimMarks(text: string): string {
  let [start, end] = [0, text.length];
  while (text[start] === "\ufeff") start++;
  while (end > start && (text[end - 1] === "\x1a" || text[end - 1] === "\0")) end--;
  return text.slice(start, end);
}

export const decodeText = (bytes: Uint8Array): string => trimMarks(decodeBytes(bytes));
