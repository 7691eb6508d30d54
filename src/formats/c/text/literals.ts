import { quote } from "../../../model/support/diagnostic.js";
import { type Format, rangeOf } from "../../../model/values/numbers.js";
import { invalid } from "../../report.js";
import type { Token } from "./tokens.js";

export interface IntegerLiteral {
  readonly value: bigint;
  readonly format: Format;
}

export interface RealLiteral {
  readonly real: number;
  readonly isFloat: boolean;
}

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/i;
const DECIMAL_REAL = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)([fl]?)$/i;
const HEXADECIMAL_REAL = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)([fl]?)$/i;
const ESCAPE = /\\(?:x([\da-fA-F]+)|([0-7]{1,3})|(.))|[^\\]+/gs;
// biome-ignore format: a table reads better than a column
const ESCAPED = new Map([["a", 7], ["b", 8], ["t", 9], ["n", 10], ["v", 11], ["f", 12], ["r", 13], ["e", 27]]);

/** The bytes between a token's quotes, as a `char` holds them. */
export function bytesOf({ text }: Token): bigint[] {
  const bytes = [...text.slice(1, -1).matchAll(ESCAPE)].flatMap(([plain, hexadecimal, octal, letter]) => {
    if (hexadecimal) return [Number.parseInt(hexadecimal.slice(-2), 16)];
    if (octal) return [Number.parseInt(octal, 8)];
    return letter ? [ESCAPED.get(letter) ?? letter.charCodeAt(0)] : [...Buffer.from(plain)];
  });
  return bytes.map((byte) => BigInt.asIntN(8, BigInt(byte)));
}

function readCharacter(token: Token): IntegerLiteral {
  const bytes = bytesOf(token);
  if (bytes.length === 0) invalid(token, "These quotes hold no character.", "Write '\\0' for the character 0.");
  const value = bytes.reduce((high, low) => BigInt.asIntN(32, (high << 8n) | (low & 255n)));
  return { value, format: { width: 32, signed: true } };
}

/** Its format is the first that holds it, of those that its base and its suffix allow. */
function readInteger(token: Token, digits: string, suffix: string): IntegerLiteral {
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const signs = /u/i.test(suffix) ? [false] : digits.startsWith("0") ? [true, false] : [true];
  const formats = (/l/i.test(suffix) ? [64] : [32, 64]).flatMap((width) => signs.map((signed) => ({ width, signed })));
  const format = [...formats, { width: 64, signed: false }].find((one) => value <= rangeOf(one).hi);
  return format ? { value, format } : invalid(token, `${quote(token.text)} is too large for any integer type.`);
}

export function readLiteral(token: Token): IntegerLiteral | RealLiteral {
  if (token.kind === "character") return readCharacter(token);
  const [, digits, suffix = ""] = INTEGER.exec(token.text) ?? [];
  if (digits) return readInteger(token, digits, suffix);
  const [, decimal, kind] = DECIMAL_REAL.exec(token.text) ?? [];
  if (decimal) return { real: Number(decimal), isFloat: /f/i.test(kind ?? "") };
  const [, whole = "", fraction = "", exponent, ending = ""] = HEXADECIMAL_REAL.exec(token.text) ?? [];
  if (!exponent || whole + fraction === "") return invalid(token, `${quote(token.text)} is not a number.`);
  const real = Number.parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return { real, isFloat: /f/i.test(ending) };
}
