import { type Context, context, propagation } from "@opentelemetry/api";
import { ensureContext } from "./sdk.js";

/** Headers, as Node's HTTP modules or `fetch` have them. */
export type Carrier = Headers | Record<string, string | string[] | number | undefined>;

/** Adds `traceparent` and `baggage` for the active context to an outgoing request's headers, and returns those. */
export function injectContext<Outgoing extends Carrier = Record<string, string>>(headers = {} as Outgoing): Outgoing {
  ensureContext();
  propagation.inject(context.active(), headers, {
    set: (target, key, value) => (target instanceof Headers ? target.set(key, value) : Reflect.set(target, key, value)),
  });
  return headers;
}

/** The context that an incoming request's headers carry. A header that is malformed is ignored. */
export function extractContext(headers: Carrier): Context {
  ensureContext();
  const entries = headers instanceof Headers ? [...headers] : Object.entries(headers);
  return propagation.extract(
    context.active(),
    Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value])),
  );
}

/** Runs `work` with more baggage, which is also propagated to every service that it calls. */
export function withBaggage<Result>(entries: Readonly<Record<string, string>>, work: () => Result): Result {
  ensureContext();
  let baggage = propagation.getActiveBaggage() ?? propagation.createBaggage();
  for (const [key, value] of Object.entries(entries)) baggage = baggage.setEntry(key, { value: String(value) });
  return context.with(propagation.setBaggage(context.active(), baggage), work);
}

/** The active baggage. */
export function getBaggage(): Record<string, string> {
  return Object.fromEntries(
    (propagation.getActiveBaggage()?.getAllEntries() ?? []).map(([key, { value }]) => [key, value]),
  );
}

/** Returns a function that reads the given keys from the active baggage, if there is any. */
export function baggageFields(keys: readonly string[]): () => Record<string, unknown> | undefined {
  return () => {
    const baggage = propagation.getActiveBaggage();
    return baggage && Object.fromEntries(keys.map((key) => [key, baggage.getEntry(key)?.value]));
  };
}
