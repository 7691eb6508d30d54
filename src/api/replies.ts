import type { Socket } from "node:net";
import { finished } from "node:stream/promises";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import type { Code } from "../model/support/diagnostic.js";
import { DefactorError, fault, titleOf, tooLarge } from "../operations/index.js";
import { type Outcome, refusal } from "./answer.js";
import type { Config } from "./config.js";
import { ENCODINGS } from "./encodings.js";

const RETRY_SECONDS = 1;
const DRAINING_MILLISECONDS = 3000;

/** What to say for a status that Node, Fastify or a plugin has chosen. Their own words may hold paths. */
const HTTP_FAULTS = new Map<number, readonly [Code, string]>([
  [403, ["not-found", "There is nothing at this address that may be read."]],
  [404, ["not-found", "There is nothing at this address."]],
  [408, ["unreadable", "The request took too long to arrive."]],
  [412, ["unmet-condition", "The file does not meet the request's If-Match or If-Unmodified-Since."]],
  [414, ["unreadable", "A part of the request's address is too long."]],
  [416, ["bad-range", "The request's Range lies outside the file."]],
  [431, ["unreadable", "The request's address and headers are too long."]],
]);
const STATUS_OF_PARSER_ERROR = new Map([
  ["ERR_HTTP_REQUEST_TIMEOUT", 408],
  ["HPE_CHUNK_EXTENSIONS_OVERFLOW", 413],
  ["HPE_HEADER_OVERFLOW", 431],
]);

export const problem = (code: Code, message: string, hint?: string): DefactorError =>
  new DefactorError([fault(code, "", message, { hint })]);

function httpRefusal(status: number, otherwise: string): Outcome {
  const [code, message] = HTTP_FAULTS.get(status) ?? ["unreadable", otherwise];
  return refusal(problem(code, message), status);
}

export function send(reply: FastifyReply, { status, contentType, content, fileName }: Outcome): FastifyReply {
  if (fileName) reply.header("content-disposition", `attachment; filename="${fileName}"`);
  if (status === 503) reply.header("retry-after", RETRY_SECONDS);
  if (status === 401) reply.header("www-authenticate", "Bearer");
  if (status === 415) reply.header("accept-encoding", ENCODINGS.join(", "));
  return reply
    .code(status)
    .type(contentType)
    .send(typeof content === "string" ? content : Buffer.from(content.buffer, content.byteOffset, content.length));
}

/** Our own faults are logged, and say nothing of themselves to the client. */
export function refusalFor(error: unknown, { log }: FastifyRequest): Outcome {
  if (error instanceof DefactorError) return refusal(error);
  log.error({ err: error }, "fault");
  return refusal(
    problem("internal", "defactor has a fault of its own. The service's log has it, under this request's id."),
  );
}

/** Where an error becomes an answer. */
export const errorHandler =
  ({ limits }: Config) =>
  async (error: FastifyError, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    const refuse = (known: DefactorError): FastifyReply => send(reply, refusal(known));
    if (error instanceof DefactorError) return refuse(error);
    const { statusCode = request.raw.readableAborted ? 400 : 500 } = error;
    if (statusCode === 413) {
      // Many clients read no answer until they have sent everything, and would see only a broken pipe.
      await finished(request.raw.resume(), { signal: AbortSignal.timeout(DRAINING_MILLISECONDS) }).catch(
        () => undefined,
      );
      return refuse(tooLarge(limits.bodyBytes));
    }
    if (statusCode >= 400 && statusCode < 500) {
      reply.headers(Object(error).headers ?? {});
      return send(reply, httpRefusal(statusCode, "The request's address, headers or body cannot be read."));
    }
    return send(reply, refusalFor(error, request));
  };

/** For bytes that never became a request. */
export function refuseConnection({ code }: { code: string }, socket: Socket): void {
  if (!socket.writable) return void socket.destroy();
  const status = STATUS_OF_PARSER_ERROR.get(code) ?? 400;
  const { content, contentType } = httpRefusal(status, "This is not a whole HTTP request.");
  const headers = `Content-Type: ${contentType}\r\nContent-Length: ${content.length}\r\nConnection: close`;
  socket.end(`HTTP/1.1 ${status} ${titleOf(status)}\r\n${headers}\r\n\r\n${content}`, () => socket.destroy());
}
