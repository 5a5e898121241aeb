import pino from "pino";
type Serializer = (value: unknown) => unknown;
/** Functions that replace a field's value before it is encoded, by key. */
export type Serializers = Readonly<Record<string, Serializer | undefined>>;
/** Gathers what pino made of a child's `serializers` and `redact` options into one function per key. */
export declare function serializersOf(child: pino.Logger): Serializers;
export {};
