import { isObject } from "../../values/json.js";

/** An object's members, from which a parser takes those that it recognises, in any letter case. */
export class Fields {
  readonly #object: Record<string, unknown>;
  /** The keys that have not been taken, by their names in lower case. */
  readonly #keys = new Map<string, string>();
  readonly #taken: string[] = [];
  /** The `Fields` of nested objects that have been searched, by their keys. */
  #inner: Map<string, Fields> | undefined;

  constructor(object: Record<string, unknown>) {
    this.#object = object;
    for (const key of Object.keys(object)) {
      const name = key.trim().toLowerCase();
      if (key === name || !this.#keys.has(name)) this.#keys.set(name, key);
    }
  }

  /** The first value that is still there under one of these lower-case names. `a.b` also finds `b` inside `a`. */
  peek(names: readonly string[]): unknown {
    for (const name of names) {
      const key = this.#keys.get(name);
      const value = key === undefined ? this.#within(name)?.peek([innerName(name)]) : this.#object[key];
      if (!isBlank(value)) return value;
    }
    return undefined;
  }

  /** Removes and returns the first of these members that `read` accepts. Any blank one before it is removed too. */
  take<Value>(names: readonly string[], read: (value: unknown, name: string) => Value | undefined): Value | undefined {
    for (const name of names) {
      const value = this.#mayHave(name) ? this.#takeOne(name, (found) => read(found, name)) : undefined;
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** The members that were not taken, in a new object. */
  rest(): Record<string, unknown> {
    const rest: Record<string, unknown> = {};
    for (const key of Object.keys(this.#object)) {
      const value = this.#taken.includes(key) ? undefined : this.#leftOf(key);
      if (value === undefined) continue;
      // Assigning to this key would change the object's prototype.
      if (key === "__proto__") Object.defineProperty(rest, key, { value, enumerable: true, writable: true });
      else rest[key] = value;
    }
    return rest;
  }

  #mayHave(name: string): boolean {
    return this.#keys.has(name) || this.#within(name) !== undefined;
  }

  #takeOne<Value>(name: string, read: (value: unknown) => Value | undefined): Value | undefined {
    const key = this.#keys.get(name);
    if (key === undefined) {
      const inner = this.#within(name);
      return inner === undefined ? undefined : inner.#takeOne(innerName(name), read);
    }
    const left = this.#leftOf(key);
    const value = isBlank(left) ? undefined : read(left);
    if (value !== undefined || isBlank(left)) {
      this.#keys.delete(name);
      this.#taken.push(key);
    }
    return value;
  }

  /** A member without what has been taken from inside it, or undefined if that was all of it. */
  #leftOf(key: string): unknown {
    const inner = this.#inner?.get(key);
    if (inner === undefined || !inner.#wasTakenFrom()) return this.#object[key];
    const rest = inner.rest();
    return Object.keys(rest).length === 0 ? undefined : rest;
  }

  /** The fields of the member `a`, for a name `a.b`. */
  #within(name: string): Fields | undefined {
    const dot = name.indexOf(".");
    const key = dot < 0 ? undefined : this.#keys.get(name.slice(0, dot));
    const value = key === undefined ? undefined : this.#object[key];
    if (key === undefined || !isObject(value)) return undefined;
    this.#inner ??= new Map();
    if (!this.#inner.has(key)) this.#inner.set(key, new Fields(value));
    return this.#inner.get(key);
  }

  #wasTakenFrom(): boolean {
    return this.#taken.length > 0 || [...(this.#inner?.values() ?? [])].some((inner) => inner.#wasTakenFrom());
  }
}

function innerName(name: string): string {
  return name.slice(name.indexOf(".") + 1);
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === "";
}
