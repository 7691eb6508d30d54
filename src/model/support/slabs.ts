// A typed array with a buffer of its own is a call to the allocator, and another when it is collected. Pricing a small
// design makes dozens, so small ones are cut from a common buffer, as Node's `Buffer` does. No part is used twice.

const SLAB_BYTES = 2 ** 16;
const LARGEST_CUT = SLAB_BYTES / 4;
const ALIGNMENT = Float64Array.BYTES_PER_ELEMENT;

interface Kind<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

let slab = new ArrayBuffer(0);
let used = 0;

/** A typed array of zeros. */
export function zeros<T>(kind: Kind<T>, length: number): T {
  const bytes = Math.ceil((length * kind.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
  if (bytes > LARGEST_CUT) return new kind(new ArrayBuffer(bytes), 0, length);
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += bytes;
  return new kind(slab, used - bytes, length);
}
