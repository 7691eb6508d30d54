import type { Client } from "../service/client.js";
import type { GraphDocument, NeighbourhoodAnswer, Validation } from "../service/types.js";
import { number } from "../ui/words.js";
import { diagramOf } from "./diagram.js";
import type { Engine } from "./engine.js";
import { layOutDiagram } from "./layout.js";
import { layOutNeighbourhood } from "./neighbourhood.js";
import { type Outline, outlineOf } from "./outline.js";
import type { Scene } from "./scene.js";

/** Past this many nodes, a layout takes minutes and shows only dust. */
const MOST_DRAWN = 4000;

/** A view that is ready to paint. */
export interface Drawing {
  readonly view: "graph" | "defactorized" | "neighbourhood";
  readonly scene: Scene;
  /** The graph that is drawn, unless it is the neighbourhood graph. */
  readonly outline?: Outline;
}

function refuseIfHuge(size: number, what: string): void {
  if (size > MOST_DRAWN)
    throw new Error(`This view has ${number(size)} ${what}, and at most ${number(MOST_DRAWN)} are drawn.`);
}

/** Fetches what each view needs, and lays it out. */
export class Drafter {
  constructor(
    private readonly client: Client,
    private readonly engine: Engine,
  ) {}

  async graph(outline: Outline, signal: AbortSignal): Promise<Drawing> {
    refuseIfHuge(outline.nodes.size, "nodes");
    return { view: "graph", outline, scene: await layOutDiagram(diagramOf(outline), this.engine, signal) };
  }

  async defactorized(request: object, signal: AbortSignal): Promise<Drawing> {
    const { graph } = await this.client.ask<{ graph: GraphDocument }>("defactorize", request, signal);
    refuseIfHuge(graph.nodes.length, "nodes");
    const { nodes } = await this.client.ask<Validation>("validate", { graph }, signal);
    const outline = outlineOf(graph, nodes);
    if (!outline) throw new Error("The service's answer holds no graph.");
    return { ...(await this.graph(outline, signal)), view: "defactorized" };
  }

  async neighbourhood(request: object, signal: AbortSignal): Promise<Drawing> {
    const answer = await this.client.ask<NeighbourhoodAnswer>("neighbourhood", request, signal);
    refuseIfHuge(answer.edges.length, "edges");
    return { view: "neighbourhood", scene: await layOutNeighbourhood(answer, this.engine, signal) };
  }
}
