import type { GraphDocument, Numbers } from "../../src/index.js";
import { sure } from "../../src/model/support/collections.js";
import { nestAll, toJson } from "../../src/model/values/data.js";
import { parseType } from "../../src/model/values/value-type.js";
import type { PortValues } from "../flow/simulators.js";
import { inWorkspace } from "../flow/workspace.js";

// What gcc makes of a C function whose parameters are numbers, and arrays of them or pointers to them. Only the names and
// shapes of the ports come from defactor.

interface Parameter {
  readonly name: string;
  readonly declaration: string;
}

const JUNK = 0x5b;

function parametersOf(source: string, { name: top, nodes }: GraphDocument): Parameter[] {
  const [, list = ""] = sure(new RegExp(`\\b${top}\\(([^{;]*)\\)\\s*\\{`).exec(source));
  return (list.trim() === "void" ? [] : list.split(",")).map((text) => {
    const [, type = "", star, name = "", dimensions] = sure(/^(.*?)(\*?)\s*(\w+)\s*(\[.*)?$/s.exec(text.trim()));
    const port = sure(nodes.find(({ id }) => id === name));
    const [length = 1] = sure(parseType(sure(port.type))).shape;
    const declaration = `static ${type.replace("const", "")} ${name}${star ? `[${length}]` : (dimensions ?? "")};`;
    return { name, declaration };
  });
}

function driverFor(source: string, graph: GraphDocument, steps: number): string {
  const parameters = parametersOf(source, graph);
  const ports = graph.nodes.filter(({ kind }) => kind === "input" || kind === "output");
  const each = (id: string, type: string | undefined, action: string): string => {
    const { shape } = sure(parseType(sure(type)));
    const isPointer = parameters.some(({ name, declaration }) => name === id && declaration.includes("["));
    const first = `${id}${"[0]".repeat(Math.max(shape.length, Number(isPointer)))}`;
    return `for (size_t n_ = 0; n_ < sizeof ${id} / sizeof ${first}; n_++) ${action}((&${first})[n_]);`;
  };
  const call = `${graph.name}(${parameters.map(({ name }) => name).join(", ")})`;
  return `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#line 1
${source}
#define IS_REAL_(x) _Generic((x), float: 1, double: 1, default: 0)
#define READ_(x) (scanf("%63s", text_), IS_REAL_(x) ? (x = strtod(text_, 0)) : (x = strtoull(text_, 0, 10)))
#define SHOW_(x) (IS_REAL_(x) ? printf("%.17g ", (double)x) : x < 0 ? printf("%lld ", (long long)x) : printf("%llu ", (unsigned long long)x))
int main(void) {
  char text_[64];
  ${parameters.map(({ declaration }) => declaration).join("\n  ")}
  freopen("inputs.txt", "r", stdin);
  for (int step_ = 0; step_ < ${steps}; step_++) {
    ${parameters.map(({ name }) => `memset(&${name}, ${JUNK} & (sizeof ${name} > 1 ? 255 : 1), sizeof ${name});`).join("\n    ")}
    ${ports.flatMap(({ id, kind, type }) => (kind === "input" ? [each(id, type, "READ_")] : [])).join("\n    ")}
    ${ports.some(({ id }) => id === "result") ? `__typeof__(${call}) result = ` : ""}${call};
    ${ports.flatMap(({ id, kind, type }) => (kind === "output" ? [`${each(id.replace(/_out$/, ""), type, "SHOW_")} puts("");`] : [])).join("\n    ")}
  }
}
`;
}

/** An array that defactor takes for an output alone starts as junk, so that a wrong guess shows. */
export function outputsOfGcc(
  source: string,
  graph: GraphDocument,
  inputs: PortValues,
  steps: number,
  flags: readonly string[] = [],
): Promise<PortValues> {
  const portsOf = (wanted: string) => graph.nodes.filter(({ kind }) => kind === wanted);
  const ofStep = (step: number): Numbers[] => portsOf("input").map(({ id }) => sure(inputs[id]?.[step]));
  const files = [
    { name: "main.c", role: "data", content: driverFor(source, graph, steps) },
    {
      name: "inputs.txt",
      role: "data",
      content: String(Array.from({ length: steps }, (_, step) => ofStep(step))).replaceAll(",", " "),
    },
  ];
  return inWorkspace({ top: graph.name, files }, async (workspace) => {
    await workspace.run("gcc", ["-w", "-fwrapv", ...flags, "main.c", "-o", "main", "-lm"]);
    const lines = (await workspace.run("./main", [], { timeout: 20_000 })).split("\n");
    const outputs = portsOf("output");
    const listOf = ({ type, fraction }: (typeof outputs)[number], position: number): Numbers[] => {
      const texts = lines
        .filter((_, line) => line % outputs.length === position)
        .flatMap((line) => line.match(/\S+/g) ?? []);
      const numbers = texts.map((text) => (fraction === undefined ? toJson(BigInt(text)) : Number(text)));
      return nestAll(numbers, sure(parseType(sure(type))).shape) as Numbers[];
    };
    return Object.fromEntries(outputs.map((port, position) => [port.id, listOf(port, position)]));
  });
}
