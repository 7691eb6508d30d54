import { flatMapped, sure } from "../../../model/support/collections.js";
import { CELLS } from "../../cells.js";
import type { Draft } from "../../draft.js";
import type { Net } from "../../netlist.js";
import { netsOf } from "../tidy.js";
import { fence } from "./fence.js";

// Where both arms of a choice come from one earlier choice, Yosys up to 0.66 simplifies that one as if only one arm read
// it. The result is wrong if the later condition is among the earlier one's data, as in x[x[0]].

/** A walk gives up after so many nets, and the choice is fenced to be safe. */
const LONGEST_WALK = 200;

function choiceOf({ cell }: Net): { condition: Net; arms: readonly Net[] } | undefined {
  if (cell.kind === "select") return { condition: cell.condition, arms: [cell.chosen, cell.otherwise] };
  return cell.kind === "mux" ? { condition: cell.position, arms: [cell.array] } : undefined;
}

const isWiring = ({ cell }: Net): boolean => CELLS[cell.kind].role === "wiring" && cell.kind !== "fence";
const wiresInto = (net: Net): readonly Net[] => (isWiring(net) ? net.operands : []);
const dataInto = (net: Net): readonly Net[] => choiceOf(net)?.arms ?? wiresInto(net);
/** Synthesis swaps the arms of a choice in place of inverting its condition. */
const conditionsInto = (net: Net): readonly Net[] => (net.cell.kind === "not" ? net.operands : wiresInto(net));

/** Some nets and all that `step` leads to from them, or undefined if they are more than `most`. */
function behind(nets: readonly Net[], step: (net: Net) => readonly Net[], most: number): Set<Net> | undefined {
  const reached = new Set(nets);
  for (const net of reached) for (const operand of step(net)) if (reached.add(operand).size > most) return undefined;
  return reached;
}

/** The arms of the earlier choices that a choice reads on both sides. A mux is a row of those. */
function dataReadTwice({ cell }: Net): readonly Net[] | undefined {
  if (cell.kind === "mux") return [cell.array];
  if (cell.kind !== "select") return [];
  const [chosen, otherwise] = [cell.chosen, cell.otherwise].map((arm) => behind([arm], wiresInto, LONGEST_WALK));
  return chosen && otherwise && [...chosen].flatMap((net) => (otherwise.has(net) && choiceOf(net)?.arms) || []);
}

function isRisky(net: Net, condition: Net, allData: ReadonlySet<Net> | undefined): boolean {
  const deciding = behind([condition], conditionsInto, LONGEST_WALK);
  if (!deciding) return true;
  const suspects = [...deciding].filter((source) => source.cell.kind !== "const" && allData?.has(source));
  if (suspects.length === 0) return false;
  const arms = dataReadTwice(net);
  const data = arms && behind(arms, dataInto, LONGEST_WALK);
  return !data || suspects.some((source) => data.has(source));
}

export function guardChoices(draft: Draft): Draft {
  const nets = netsOf(draft).filter(choiceOf);
  const arms = flatMapped(nets, dataInto);
  const allData = behind(arms, wiresInto, Infinity);
  for (const net of nets) {
    if (isRisky(net, sure(choiceOf(net)).condition, allData))
      fence(draft.builder, net, (_, name) => name === "array" || name === "otherwise");
  }
  return draft;
}
