// Effort is counted and never timed, so that answers repeat.

export const DEFAULT_EFFORT = 20_000;

/** The gates that a search may map for each plan of `effort`. */
const WORK_PER_PLAN = 1500;
/** Small efforts are limited by their count of plans alone. */
const LEAST_WORK = 5_000_000;
const [PATIENCE, LEAST_PATIENCE] = [1 / 1000, 16];

/** What all the searches of one request have done. */
export class Ledger {
  plans = 0;
  work = 0;
  /** The work that a whole effort comes to. */
  readonly fullWork: number;

  constructor(
    readonly effort: number,
    readonly isStopped: () => boolean = () => false,
  ) {
    this.fullWork = Math.max(LEAST_WORK, effort * WORK_PER_PLAN);
  }

  /** How many plans in a row may bring no better one. */
  get patience(): number {
    return Math.max(LEAST_PATIENCE, this.effort * PATIENCE);
  }

  /** A whole effort's work from now on, and its plans from when `plans` had been priced. */
  allowance(plans: number): Allowance {
    return new Allowance(this, plans + this.effort, this.work + this.fullWork);
  }
}

/** How much more one part of a search may do. */
export class Allowance {
  constructor(
    readonly ledger: Ledger,
    private readonly lastPlan: number,
    private readonly lastWork: number,
  ) {}

  get hasWork(): boolean {
    return this.ledger.work < this.lastWork && !this.ledger.isStopped();
  }

  get isSpent(): boolean {
    return this.ledger.plans >= this.lastPlan || !this.hasWork;
  }

  /** How many more plans of a size it pays for. */
  plansOf(work: number): number {
    return Math.min(this.lastPlan - this.ledger.plans, (this.lastWork - this.ledger.work) / work);
  }

  spend(work: number): void {
    this.ledger.work += work;
  }

  /** No more than `share` of a whole effort's work, and all but `spared` of the plans. */
  part(share: number, spared = 0): Allowance {
    const { ledger } = this;
    return new Allowance(
      ledger,
      this.lastPlan - spared,
      Math.min(this.lastWork, ledger.work + share * ledger.fullWork),
    );
  }
}
