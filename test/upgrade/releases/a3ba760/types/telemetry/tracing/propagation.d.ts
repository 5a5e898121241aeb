import { type Context } from "@opentelemetry/api";
/** Headers, as Node's HTTP modules or `fetch` have them. */
export type Carrier = Headers | Record<string, string | string[] | number | undefined>;
/** Adds `traceparent` and `baggage` for the active context to an outgoing request's headers, and returns those. */
export declare function injectContext<Outgoing extends Carrier = Record<string, string>>(headers?: Outgoing): Outgoing;
/** The context that an incoming request's headers carry. A header that is malformed is ignored. */
export declare function extractContext(headers: Carrier): Context;
/** Runs some work with more baggage, which every service that it calls then sees too. */
export declare function withBaggage<Result>(entries: Readonly<Record<string, string>>, work: () => Result): Result;
/** The active baggage. */
export declare function getBaggage(): Record<string, string>;
/** A function that gives some keys of the active baggage, if there is any. */
export declare function baggageFields(keys: readonly string[]): () => Record<string, unknown> | undefined;
