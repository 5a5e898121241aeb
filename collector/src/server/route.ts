import type { CollectorError } from "@logferry/telemetry";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Caller } from "../access/caller.js";
import type { ParameterTable } from "../parameters/parameters.js";
import type { Services } from "../services/services.js";

/** One HTTP request, and all that its handler may need. */
export interface Exchange extends Services {
  readonly caller: Caller;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
}

/** An HTTP route. What its handler returns is sent as JSON, unless it is text or bytes. */
export interface Route {
  readonly method: "GET" | "POST" | "DELETE";
  readonly url: string;
  readonly summary: string;
  /** Who needs no credentials for it: a monitor, whatever it sends, or someone who has yet to log in. */
  readonly access?: "probe" | "login";
  readonly query?: ParameterTable;
  /** The members of a JSON body, or the types of a body that holds records. */
  readonly body?: ParameterTable | readonly string[];
  /** The JSON Schema of its answer, or the answer's type. Default: JSON. */
  readonly answers?: object | "text/plain" | "text/html" | "text/event-stream" | "nothing";
  /** The body of a failure, for a protocol that has its own form. */
  describeFailure?(failure: CollectorError, reply: FastifyReply): unknown;
  handle(exchange: Exchange): Promise<unknown>;
}

/** A request header that has one value. */
export function headerOf(request: FastifyRequest, name: string): string | undefined {
  return request.headers[name]?.toString();
}
