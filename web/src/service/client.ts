import { eventsOf } from "./events.js";
import type { Diagnostic, Problem, Progress } from "./types.js";

/** Why some work gave no answer, in words for the user. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly problem?: Problem,
  ) {
    super(message);
  }

  get diagnostics(): readonly Diagnostic[] {
    return this.problem?.diagnostics ?? [];
  }

  /** Whether the same request could succeed later. */
  get isPassing(): boolean {
    return !this.problem || this.problem.status >= 500;
  }
}

export const asRefusal = (error: unknown): Refusal =>
  error instanceof Refusal ? error : new Refusal(error instanceof Error ? error.message : String(error));

export const routeUrl = (route: string): URL => new URL(`v1/${route}`, document.baseURI);

async function refusalOf(response: Response): Promise<Refusal> {
  // A proxy in between answers with a page of its own.
  if (!response.headers.get("content-type")?.includes("problem+json"))
    return new Refusal(`The service answered with status ${response.status}.`);
  const problem: Problem = await response.json();
  return new Refusal(problem.detail, problem);
}

export interface TokenSource {
  readonly token: string | undefined;
  /** Resolves once the user has typed another token. */
  renew(): Promise<void>;
}

/** The public routes. */
export class Client {
  constructor(private readonly tokens: TokenSource) {}

  get usesToken(): boolean {
    return this.tokens.token !== undefined;
  }

  async send(route: string, body?: object, signal?: AbortSignal, accept = "*/*"): Promise<Response> {
    for (;;) {
      const { token } = this.tokens;
      const headers = new Headers({ accept, ...(body && { "content-type": "application/json" }) });
      if (token !== undefined) headers.set("authorization", `Bearer ${token}`);
      const request = { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body), signal };
      const response = await fetch(routeUrl(route), request).catch(() => {
        throw new Refusal("The service cannot be reached.");
      });
      if (response.ok) return response;
      if (response.status !== 401) throw await refusalOf(response);
      if (token === this.tokens.token) await this.tokens.renew();
    }
  }

  async ask<Answer>(route: string, body?: object, signal?: AbortSignal): Promise<Answer> {
    return (await this.send(route, body, signal)).json();
  }

  /** Asks for a search, and hears of its progress. */
  async follow<Answer>(
    route: string,
    body: object,
    signal: AbortSignal,
    onProgress: (progress: Progress) => void,
  ): Promise<Answer> {
    const response = await this.send(route, body, signal, "text/event-stream");
    // A proxy may have dropped the header.
    if (!response.headers.get("content-type")?.includes("event-stream")) return response.json();
    let last: Answer | Refusal = new Refusal("The connection to the service was lost.");
    try {
      // It is read to its end, which leaves the connection fit for the next request.
      for await (const { name, data } of eventsOf(response)) {
        const content = JSON.parse(data);
        if (name === "progress") onProgress(content);
        else if (name === "result") last = content;
        else if (name === "error") last = new Refusal(content.detail, content);
      }
    } catch {
      // The browser's words for a broken stream tell a user nothing.
    }
    if (last instanceof Refusal) throw last;
    return last;
  }
}
