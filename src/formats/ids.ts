/** Hands out each id as it is the first time, and with a number afterwards. */
export class Ids {
  private readonly attempts = new Map<string, number>();
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  has(id: string): boolean {
    return this.taken.has(id);
  }

  claim(wanted: string): string {
    let attempt = this.attempts.get(wanted) ?? 1;
    let id = wanted;
    while (this.taken.has(id)) id = `${wanted}_${++attempt}`;
    this.attempts.set(wanted, attempt);
    this.taken.add(id);
    return id;
  }
}

const LARGEST_DECIMAL = 65_535n;
const MOST_DIGITS = 16;

/** A large number is more likely to be a pattern of bits, and to have been written as one. */
export function constantName(value: bigint, name?: string): string {
  const size = value < 0n ? -value : value;
  const digits = size > LARGEST_DECIMAL ? `0x${size.toString(16).toUpperCase().slice(0, MOST_DIGITS)}` : String(size);
  return (size > LARGEST_DECIMAL ? name : undefined) ?? `const_${value < 0n ? "minus_" : ""}${digits}`;
}
