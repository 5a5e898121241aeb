import pino from "pino";
import { isError } from "../record/exception.js";

type Serializer = (value: unknown) => unknown;
type Censors = Record<string | symbol, ((value: unknown) => string | undefined) | undefined>;

/** Functions that replace a field's value before it is encoded, by key. */
export type Serializers = Readonly<Record<string, Serializer | undefined>>;

const { serializersSym, stringifiersSym, wildcardFirstSym } = pino.symbols;

/** Combines a child's compiled `serializers` and `redact` options into one function for each key. */
export function serializersOf(child: pino.Logger): Serializers {
  const serializers: Record<string, Serializer | undefined> = Object.create(null);
  Object.assign(serializers, Reflect.get(child, serializersSym));
  // Frameworks pass pino's own error serializer along, which would hide the error from `exception.*`.
  if (serializers.err === pino.stdSerializers.err) serializers.err = undefined;

  const censors: Censors = Reflect.get(child, stringifiersSym);
  if (Reflect.ownKeys(censors).length === 0) return serializers;
  // A path that starts with `*` applies to every key, so the keys cannot be listed ahead.
  return new Proxy(serializers, {
    get(_target, key: string) {
      const censor = censors[key] ?? censors[wildcardFirstSym];
      const serialize = serializers[key] ?? withPlainError;
      return censor ? (value: unknown) => JSON.parse(censor(serialize(value)) ?? "null") : serializers[key];
    },
  });
}

function withPlainError(value: unknown): unknown {
  return isError(value) ? pino.stdSerializers.err(value) : value;
}
