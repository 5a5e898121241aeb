/**
 * Returns a value shared by all the copies of Logferry in a process: its ES module and CommonJS builds, a library's own
 * version, and each bundler chunk. The first copy to ask creates it. The copies may differ in version, so a value can
 * gain members, but must never lose or rename one.
 */
export function shared<Value extends object>(name: string, create: () => Value): Value {
  const owner = globalThis as Record<symbol, unknown>;
  const key = Symbol.for(`logferry.v1.${name}`);
  owner[key] ??= create();
  return owner[key] as Value;
}
