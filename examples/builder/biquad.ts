import { buildGraph } from "defactor";

/** A low-pass filter with feedback, one sample in each step. Its coefficients have 8 bits below the point. */
export const biquad = buildGraph("biquad", ({ delay, input, loop, output }) => {
  const x = input("x", "s12");
  const [x1, y1] = [x.delay(), delay("s12")];
  const taps = loop("taps", [x, x1, x1.delay(), y1, y1.delay()], [17, 35, 17, 293, -106]);
  const sum = taps.reduce("s22", 0, (total, sample, weight) => total.add(sample.mul(weight)));
  const y = sum.shr(8).saturate("s12");
  y1.feed(y);
  output("y", y);
});
