import { typeText } from "../model/values/value-type.js";
import { CELLS, namedOperands } from "./cells.js";
import type { Circuit, Net, Scope } from "./netlist.js";

// A circuit as text, one net a line, for tests and for people. Nothing reads it back.

const MOST_VALUES = 8;

function detailText(name: string, detail: unknown): string {
  if (Array.isArray(detail)) {
    const shown = detail.slice(0, MOST_VALUES).map((item) => detailText(name, item));
    return `[${shown.join(" ")}${detail.length > MOST_VALUES ? " ..." : ""}]`;
  }
  if (typeof detail !== "object" || detail === null) return String(detail);
  if ("id" in detail) return JSON.stringify(detail.id);
  if ("name" in detail) return String(detail.name);
  if ("fields" in detail) return detailText(name, detail.fields);
  return Object.values(detail).map(Number).join(":");
}

const scopeText = ({ kind, name, count, parent }: Scope): string =>
  parent ? `${scopeText(parent)}/${name}${kind === "lanes" ? `*${count}` : ""}` : "";

export function netText(net: Net): string {
  const { cell, count, tag } = net;
  const operands = namedOperands(cell).map(([name, nets]) => `${name}=${nets.map(({ id }) => `%${id}`).join(",")}`);
  const isDetail = (name: string): boolean =>
    name !== "kind" && !(CELLS[cell.kind].operands as readonly string[]).includes(name);
  const details = Object.entries(cell).flatMap(([name, detail]) =>
    isDetail(name) ? [`${name}=${detailText(name, detail)}`] : [],
  );
  const place = [net.isResult ? JSON.stringify(tag.label) : "", scopeText(net.scope)].filter(Boolean).join(" ");
  const type = typeText(net, count > 1 ? [count] : []);
  return [`%${net.id}: ${type} =`, cell.kind, ...operands, ...details, ...(place ? [";", place] : [])].join(" ");
}

export function circuitText({ nets, inputs, outputs, cycles, interval }: Circuit): string {
  return [
    `cycles=${cycles} interval=${interval}`,
    ...nets.map(netText),
    ...inputs.map(({ node, ready }) => `input ${JSON.stringify(node.id)} ready=%${ready.id}`),
    ...outputs.map(
      ({ node, data, valid, last }) =>
        `output ${JSON.stringify(node.id)} data=%${data.id} valid=%${valid.id}${last ? ` last=%${last.id}` : ""}`,
    ),
    "",
  ].join("\n");
}
