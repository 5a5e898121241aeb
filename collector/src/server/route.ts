import type { CollectorError } from "@logferry/telemetry";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Caller, RequiredScope } from "../access/caller.js";
import type { ResponseName } from "../operations/responses.js";
import type { ParameterTable } from "../parameters/parameters.js";

/** One HTTP request, its caller and its reply. */
export interface Exchange {
  readonly caller: Caller;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
}

/** An HTTP route. What its handler returns is sent as JSON, unless it is text or bytes. */
export interface Route {
  readonly method: "GET" | "POST" | "DELETE";
  readonly url: string;
  readonly summary: string;
  readonly scope: RequiredScope;
  /** Marks a health check, which ignores credentials and origins, and also accepts HEAD. */
  readonly isProbe?: boolean;
  /** The parameters of the path and of the query. */
  readonly parameters?: ParameterTable;
  /** The members of a JSON body, or the media types of a body that the route reads itself. */
  readonly body?: ParameterTable | readonly string[];
  /** The request headers that it reads, each with a description. */
  readonly headers?: Readonly<Record<string, string>>;
  /** The name of its JSON response's schema, another media type, or null for no content. */
  readonly output: ResponseName | "text/plain" | "text/html" | "text/event-stream" | null;
  /** Its responses that are neither that nor the usual failure, by status. */
  readonly otherResponses?: Readonly<Record<number, { readonly description: string; readonly output?: ResponseName }>>;
  /** Its id in OpenAPI, where the one made from its path would clash with another. */
  readonly operationId?: string;
  /** Builds the body of an error response, for a protocol that has its own error format. */
  describeFailure?(failure: CollectorError, reply: FastifyReply): unknown;
  handle(exchange: Exchange): Promise<unknown>;
}

/** The header by which a sender makes it safe to retry a request of records. */
export const IDEMPOTENCY_HEADER = {
  "Idempotency-Key": "Requests with the same key and the same body are stored once.",
};

/** The names of the parameters in a route's path. */
export function pathParametersOf(url: string): string[] {
  return url.match(/(?<=:)\w+/g) ?? [];
}

/** A request header as one string. */
export function headerOf(request: FastifyRequest, name: string): string | undefined {
  return request.headers[name]?.toString();
}
