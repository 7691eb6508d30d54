import type { FastifyReply } from "fastify";
import { EVENT_STREAM } from "./accept.js";
import type { Outcome } from "./answer.js";
import { refusalFor, send } from "./replies.js";
import type { OnReport } from "./reports.js";

/** Well within the time for which proxies bear silence. */
const KEEP_ALIVE_MILLISECONDS = 5000;

/**
 * Answers with server-sent events. The stream begins only when there is something to say, so that what is refused
 * before then gets its own status.
 */
export async function sendEvents(
  reply: FastifyReply,
  work: (onReport: OnReport) => Outcome | Promise<Outcome>,
): Promise<FastifyReply> {
  const { raw } = reply;
  const begin = (): void => {
    if (raw.headersSent) return;
    reply.hijack();
    for (const [name, value] of Object.entries(reply.getHeaders())) if (value !== undefined) raw.setHeader(name, value);
    raw.writeHead(200, { "content-type": EVENT_STREAM, "cache-control": "no-cache", "x-accel-buffering": "no" });
  };
  // Each report replaces the last, so a slow reader can do without some.
  const offer = (text: string): void => {
    begin();
    if (!raw.writableNeedDrain) raw.write(text);
    keepAlive.refresh();
  };
  const keepAlive = setInterval(() => offer(": waiting\n\n"), KEEP_ALIVE_MILLISECONDS);
  let outcome: Outcome;
  try {
    outcome = await work((json) => offer(`event: progress\ndata: ${json}\n\n`));
  } catch (error) {
    outcome = refusalFor(error, reply.request);
  } finally {
    clearInterval(keepAlive);
  }
  const isResult = outcome.status === 200;
  if (!isResult && !raw.headersSent) return send(reply, outcome);
  begin();
  // The client has had its 200. This is for the log and the metrics.
  raw.statusCode = outcome.status;
  raw.write(`event: ${isResult ? "result" : "error"}\ndata: `);
  raw.write(outcome.content);
  raw.end("\n\n");
  return reply;
}
