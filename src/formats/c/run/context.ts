import type { Report } from "../../report.js";
import type { Flow } from "../flow/flow.js";
import type { Syntax } from "../text/parse.js";
import { Machine, type State } from "./machine.js";
import { Memory } from "./memory.js";
import { Operators } from "./operators.js";
import { Pools, type Roaming } from "./pools.js";
import type { Reals } from "./reals.js";
import { Scope } from "./scope.js";
import type { Type } from "./types.js";
import type { Location, Storage, Value, Variable } from "./values.js";

/** What the parts of the language need of each other. They would otherwise import each other in a circle. */
export interface Language {
  evaluate(context: Context, expression: Syntax): Value;
  execute(context: Context, statement: Syntax): void;
}

/** A loop or a switch that is open, with the states that have jumped to its ends. */
export interface Target {
  readonly breaks: State[];
  /** Undefined for a switch. */
  readonly continues: State[] | undefined;
}

export interface Call {
  readonly name: string;
  readonly result: Location | undefined;
  /** 1 once it has returned from inside a loop. */
  readonly hasReturned: Variable;
  readonly returns: State[];
  readonly targets: Target[];
}

/** One run through a source. */
export class Context {
  readonly report: Report;
  readonly machine: Machine;
  readonly operators: Operators;
  readonly memory: Memory;
  readonly file = new Scope();
  scope = this.file;
  /** The calls that are open, outermost first. */
  readonly calls: Call[] = [];
  /** The objects that outlive a call, by their declarators. */
  readonly statics = new Map<Syntax, Location>();
  private nesting = 0;

  constructor(
    readonly flow: Flow,
    readonly reals: Reals,
    roaming: Roaming,
    private readonly language: Language,
  ) {
    this.report = flow.report;
    this.machine = new Machine(flow);
    const allocate = (type: Type): Storage =>
      this.memory.allocate(type, { name: "pointed", place: flow.place }, 0).storage;
    const pools = new Pools(flow, roaming, allocate);
    this.operators = new Operators(flow, reals, pools);
    this.memory = new Memory(this.machine, this.operators, reals, pools);
  }

  /** Does the work of one node. All recursion through the syntax passes here, and so is limited. */
  at<T>({ token }: Syntax, work: () => T): T {
    this.report.spend("translation", 1, token);
    this.report.enforce("sourceNesting", ++this.nesting, token);
    this.flow.place = token;
    try {
      return work();
    } finally {
      this.nesting--;
    }
  }

  evaluate(expression: Syntax): Value {
    return this.at(expression, () => this.language.evaluate(this, expression));
  }

  execute(statement: Syntax): void {
    this.at(statement, () => this.language.execute(this, statement));
  }

  inScope<T>(outer: Scope, work: () => T): T {
    const [before, scope] = [this.scope, new Scope(outer)];
    this.scope = scope;
    try {
      return work();
    } finally {
      for (const variable of scope.variables) this.machine.forget(variable);
      this.scope = before;
    }
  }
}
