import type { Socket } from "node:net";
import { finished } from "node:stream/promises";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import type { Code } from "../model/support/diagnostic.js";
import { DefactorError, fault, LIMITS } from "../operations/index.js";
import { type Outcome, refusal } from "./answer.js";
import type { Config } from "./config.js";

const RETRY_SECONDS = 1;
const DRAINING_MILLISECONDS = 3000;

export const problem = (code: Code, message: string, hint?: string): DefactorError =>
  new DefactorError([fault(code, "", message, { hint })]);

export function send(reply: FastifyReply, { status, mediaType, content, fileName }: Outcome): FastifyReply {
  const isText = typeof content === "string";
  if (fileName) reply.header("content-disposition", `attachment; filename="${fileName}"`);
  if (status === 503) reply.header("retry-after", RETRY_SECONDS);
  if (status === 401) reply.header("www-authenticate", "Bearer");
  return reply
    .code(status)
    .type(isText ? `${mediaType}; charset=utf-8` : mediaType)
    .send(isText ? content : Buffer.from(content.buffer, content.byteOffset, content.length));
}

/** The one place where an error becomes an answer. Ours are logged, and say nothing of themselves to the client. */
export const errorHandler =
  ({ limits }: Config) =>
  async (error: FastifyError, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    const refuse = (known: DefactorError): FastifyReply => send(reply, refusal(known));
    const { statusCode = 500 } = error;
    if (error instanceof DefactorError) return refuse(error);
    if (statusCode === 413) {
      // Many clients read no answer until they have sent everything, and would see only a broken pipe.
      await finished(request.raw.resume(), { signal: AbortSignal.timeout(DRAINING_MILLISECONDS) }).catch(
        () => undefined,
      );
      const { counts, variable } = LIMITS.bodyBytes;
      return refuse(
        problem(
          "too-large",
          `The limit on ${counts} is ${limits.bodyBytes}, and this has more.`,
          `${variable} sets this limit.`,
        ),
      );
    }
    if (statusCode === 403 || statusCode === 404)
      return refuse(problem("not-found", "There is nothing at this address."));
    if (statusCode < 500 || request.raw.readableAborted)
      return refuse(problem("unreadable", "The request's address, headers or body cannot be read."));
    request.log.error({ err: error }, "fault");
    return refuse(
      problem("internal", "defactor has a fault of its own. The service's log has it, under this request's id."),
    );
  };

/** For bytes that never became a request. */
export function refuseConnection(_error: Error, socket: Socket): void {
  if (!socket.writable) return void socket.destroy();
  const { content, mediaType } = refusal(
    problem("unreadable", "This is not a whole HTTP request, or its headers are too long."),
  );
  const headers = `Content-Type: ${mediaType}\r\nContent-Length: ${content.length}\r\nConnection: close`;
  socket.end(`HTTP/1.1 400 Bad Request\r\n${headers}\r\n\r\n${content}`, () => socket.destroy());
}
