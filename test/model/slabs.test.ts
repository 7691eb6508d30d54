import { expect, test } from "vitest";
import { zeros } from "../../src/model/support/slabs.js";

test("typed arrays start as zeros and share no byte, over many slabs", () => {
  const kinds = [Uint8Array, Float64Array, Int32Array, Float32Array];
  const arrays = Array.from({ length: 200 }, (_, index) => {
    const length = (index * 397) % 5003;
    const array = zeros(kinds[index % kinds.length], length);
    expect([array.length, array.some(Boolean)]).toEqual([length, false]);
    return array.fill(index + 1);
  });
  expect(arrays.filter((array, index) => array.some((value) => value !== index + 1))).toEqual([]);
});
