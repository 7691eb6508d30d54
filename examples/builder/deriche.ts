import { buildGraph, type GraphBuilder, type Signal } from "defactor";

// Deriche's edge detector in the form of Garcia Lorca: recursive smoothing, then a 2 by 2 gradient.

export interface DericheParameters {
  readonly height: number;
  readonly width: number;
  /** How much of the previous value a smoothing pass keeps, in eighths, from 0 to 7. */
  readonly gamma: number;
  /** The least |gx| + |gy| of an edge, in grey levels. */
  readonly threshold: number;
}

/** The bits kept below the point while smoothing. */
const FRACTION = 4;

/** y[i] = (1 - gamma) x[i] + gamma y[i-1], twice in a row: a second-order filter, started on the border's value. */
function causal({ loop }: GraphBuilder, id: string, line: Signal, gamma: number): Signal {
  const mix = (fresh: Signal, old: Signal) =>
    fresh
      .mul(8 - gamma)
      .add(old.mul(gamma))
      .shr(3);
  const type = `u${8 + FRACTION}`;
  const border = line.at(0);
  return loop(id, line).scan({ once: type, twice: type }, { once: border, twice: border }, (state, x) => {
    const once = mix(x, state.once);
    return { once, twice: mix(once, state.twice) };
  }).twice;
}

/** Smooths each line in both directions, so that edges stay where they are. */
function smoothLines(builder: GraphBuilder, id: string, image: Signal, gamma: number): Signal {
  return builder.loop(id, image).map((line) => {
    const forward = causal(builder, "forward", line, gamma);
    return causal(builder, "backward", forward.reverse(), gamma).reverse();
  });
}

export const dericheOf = ({ height, width, gamma, threshold }: DericheParameters) =>
  buildGraph("deriche2d", (builder) => {
    const { input, loop, output, parallel } = builder;
    const image = input("image", `u8[${height}][${width}]`);
    const scaled = parallel("scale", image).map((row) => parallel("pixels", row).map((pixel) => pixel.shl(FRACTION)));
    const across = smoothLines(builder, "rows", scaled, gamma);
    const smooth = smoothLines(builder, "columns", across.transpose(), gamma).transpose();

    const { strength, edges } = loop("gradient", smooth.window(2)).map((rows) =>
      loop("pixels", rows.at(0).window(2), rows.at(1).window(2)).map((above, below) => {
        const falling = below.at(1).sub(above.at(0));
        const rising = above.at(1).sub(below.at(0));
        const [gx, gy] = [falling.add(rising), falling.sub(rising)];
        const strength = gx
          .abs()
          .add(gy.abs())
          .shr(FRACTION + 1)
          .saturate("u8");
        return { strength, edges: strength.ge(threshold) };
      }),
    );
    output("strength", strength);
    output("edges", edges);
  });

export const deriche = dericheOf({ height: 6, width: 8, gamma: 3, threshold: 24 });
