import Elk, { type ELK, type ElkExtendedEdge, type ElkNode, type ElkPort } from "elkjs/lib/elk-api.js";
import workerUrl from "elkjs/lib/elk-worker.min.js?url";
import type { Point } from "./scene.js";

export type { ElkExtendedEdge, ElkNode, ElkPort };

const MOST_REMEMBERED = 400;

export const portAt = (id: string, side: "WEST" | "EAST" | "NORTH" | "SOUTH", x: number, y: number): ElkPort => ({
  id,
  x,
  y,
  width: 0,
  height: 0,
  layoutOptions: { "elk.port.side": side },
});

export function routeOf(edge: ElkExtendedEdge | undefined): Point[] {
  const points = edge?.sections?.flatMap(({ startPoint, bendPoints = [], endPoint }) => [
    startPoint,
    ...bendPoints,
    endPoint,
  ]);
  return points?.map(({ x, y }) => ({ x, y })) ?? [];
}

/** ELK in a worker. It remembers its answers, so an edit costs only the regions that it touches. */
export class Engine {
  private running: { readonly elk: ELK; readonly crash: Promise<never> } | undefined;
  private readonly answers = new Map<string, ElkNode>();

  /** The answer is shared, and must not be changed. */
  async layOut(graph: ElkNode, signal: AbortSignal): Promise<ElkNode> {
    signal.throwIfAborted();
    const key = JSON.stringify(graph);
    const answer = this.answers.get(key) ?? (await this.compute(graph, signal));
    this.answers.delete(key);
    this.answers.set(key, answer);
    const [oldest] = this.answers.keys();
    if (this.answers.size > MOST_REMEMBERED && oldest !== undefined) this.answers.delete(oldest);
    return answer;
  }

  /** Loads the engine ahead of its first use. */
  start(): NonNullable<Engine["running"]> {
    if (this.running) return this.running;
    const worker = new Worker(workerUrl);
    const crash = new Promise<never>((_, reject) => {
      worker.addEventListener("error", () => reject(new Error("The layout engine could not run.")));
    });
    crash.catch(() => this.stop());
    this.running = { elk: new Elk({ workerFactory: () => worker, algorithms: ["layered"] }), crash };
    return this.running;
  }

  private stop(): void {
    this.running?.elk.terminateWorker();
    this.running = undefined;
  }

  private compute(graph: ElkNode, signal: AbortSignal): Promise<ElkNode> {
    const { elk, crash } = this.start();
    return new Promise((resolve, reject) => {
      // ELK cannot be interrupted, so its worker is ended.
      const abort = (): void => {
        this.stop();
        reject(signal.reason);
      };
      signal.addEventListener("abort", abort);
      const laidOut = elk.layout(graph).catch((cause: unknown) => {
        throw new Error("This graph could not be laid out.", { cause });
      });
      Promise.race([laidOut, crash])
        .finally(() => signal.removeEventListener("abort", abort))
        .then(resolve, reject);
    });
  }
}
