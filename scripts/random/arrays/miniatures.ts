import { at, sure } from "../../../src/model/support/collections.js";
import type { Drawn } from "../place.js";
import { shifted } from "./loops.js";
import { lengthOf, type Scope } from "./scope.js";

// The large examples, each with the same structure and a few numbers.

function dot(scope: Scope, a: Drawn, b: Drawn): Drawn {
  const inner = scope.open(lengthOf(a));
  const { current, close } = inner.iterate(inner.number(0), { signed: true, width: 12 });
  return close(inner.combine("add", current, inner.combine("mul", inner.fork(a), inner.fork(b))));
}

function mapped(scope: Scope, array: Drawn, body: (inner: Scope, element: Drawn) => Drawn): Drawn {
  const inner = scope.open(lengthOf(array));
  return inner.join(body(inner, inner.fork(array)));
}

function gemm(root: Scope): Drawn {
  const side = (): number => root.random.between(2, 5);
  const depth = side();
  const [a, columns] = [root.port([side(), depth]), root.transpose(root.port([depth, side()]))];
  return mapped(root, a, (rows, row) => mapped(rows, columns, (inner, column) => dot(inner, row, column)));
}

function dense(root: Scope): Drawn {
  const weights = (x: Drawn): Drawn => root.constant([root.random.between(2, 6), lengthOf(x)]);
  const x = root.port([root.random.between(2, 6)]);
  const hidden = mapped(root, weights(x), (inner, row) =>
    inner.typed("saturate", inner.shiftedDown(dot(inner, x, row), 3), { signed: false, width: 6 }),
  );
  return mapped(root, weights(hidden), (inner, row) => dot(inner, hidden, row));
}

function fft(root: Scope): Drawn {
  const count = root.random.between(2, 4);
  const [half, format] = [2 ** (count - 1), { signed: true, width: 6 }];
  const passes = root.open(count);
  const { current, close } = passes.iterate(root.port([2 * half, 2], format), format);
  const mask = passes.fork(root.constant([count]));
  const inner = passes.open(half);
  const [a, b] = [0, half].map((start) => inner.explode(inner.fork(passes.slice(current, start, half))));
  const angle = inner.add("and", [inner.index(), inner.bring(mask)], [], count);
  const twiddle = inner.explode(inner.lookup(root.constant([half, 2]), angle));
  const pairs = (kind: "add" | "sub"): Drawn[] => sure(a).map((x, n) => inner.combine(kind, x, at(sure(b), n)));
  const gap = pairs("sub");
  const product = (g: number, w: number): Drawn => inner.combine("mul", at(gap, g), at(twiddle, w));
  const turned = [
    inner.combine("sub", product(0, 0), product(1, 1)),
    inner.combine("add", product(0, 1), product(1, 0)),
  ];
  const both = [pairs("add"), turned].map((parts) => inner.implode(parts.map((part) => inner.shiftedDown(part, 1))));
  return close(passes.reshape(inner.join(inner.implode(both)), [2 * half, 2]));
}

function fir(root: Scope): Drawn {
  const format = root.draft.format();
  const { current, close } = root.delay([root.random.between(2, 20)], format);
  const { all, kept } = shifted(root, current, root.port([], format));
  close(kept);
  return dot(root, all, root.constant(all.shape));
}

function histogram(root: Scope): Drawn {
  const width = root.random.between(1, 4);
  const image = root.port([root.random.between(4, 40)], { signed: false, width });
  const inner = root.open(lengthOf(image));
  const { current, close } = inner.iterate(root.zeros([2 ** width]), { signed: false, width: 6 });
  const pixel = inner.fork(image);
  return close(inner.update(current, pixel, inner.combine("add", inner.lookup(current, pixel), inner.number(1))));
}

function smooth(root: Scope): Drawn {
  const format = { signed: false, width: 6 };
  const pass = (scope: Scope, line: Drawn): Drawn =>
    scope.reverse(
      mapped(scope, line, (inner, x) => {
        const { current, close } = inner.iterate(inner.number(0), format);
        const next = inner.shiftedDown(inner.combine("add", inner.combine("mul", x, inner.number(3)), current), 2);
        close(next);
        return next;
      }),
    );
  const sweep = (image: Drawn): Drawn =>
    root.transpose(mapped(root, image, (rows, row) => pass(rows, pass(rows, row))));
  return sweep(sweep(root.port([root.random.between(2, 6), root.random.between(2, 6)], format)));
}

function sobel(root: Scope): Drawn {
  const [format, line] = [root.draft.format(), root.random.between(3, 20)];
  const history = (now: Drawn, depth: number): Drawn => {
    const [last, before] = [root.delay(now.shape, format, depth), root.delay(now.shape, format, depth)];
    last.close(now);
    before.close(last.current);
    return root.implode([before.current, last.current, now]);
  };
  const patch = root.flat(root.transpose(history(history(root.port([], format), line), 1)));
  const inner = root.open(2);
  const { current, close } = inner.iterate(inner.number(0), { signed: false, width: 12 });
  const slope = inner.add("abs", [dot(inner, patch, inner.fork(root.constant([2, 9])))], [], 12);
  return close(inner.combine("add", current, slope));
}

function stencil(root: Scope): Drawn {
  const { random } = root;
  const [high, wide] = [random.between(2, 3), random.between(2, 3)];
  const image = root.port([high + random.between(1, 3), wide + random.between(1, 3)]);
  const kernel = root.port([high * wide]);
  return mapped(root, root.window(image, high), (rows, band) =>
    mapped(rows, rows.window(rows.transpose(band), wide), (places, patch) =>
      dot(places, places.flat(places.transpose(patch)), kernel),
    ),
  );
}

export const MINIATURES = { dense, fft, fir, gemm, histogram, smooth, sobel, stencil };
