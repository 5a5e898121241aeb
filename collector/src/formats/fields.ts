import { isObject } from "../values/json.js";

/** An object's members, from which a reader takes those that it knows, in any letter case. The object is used up. */
export class Fields {
  readonly #object: Record<string, unknown>;
  readonly #keys = new Map<string, string>();

  constructor(object: Record<string, unknown>) {
    this.#object = object;
    for (const key of Object.keys(object)) {
      const name = key.trim().toLowerCase();
      if (key === name || !this.#keys.has(name)) this.#keys.set(name, key);
    }
  }

  /** Whether any of these lower-case names is still there with a value. */
  has(...names: string[]): boolean {
    return names.some((name) => !isBlank(this.#locate(name)?.value));
  }

  /** Removes and returns the first of these members that `read` accepts. `a.b` also finds `b` inside `a`. */
  take<Value>(names: readonly string[], read: (value: unknown, name: string) => Value | undefined): Value | undefined {
    for (const name of names) {
      const found = this.#locate(name);
      if (!found) continue;
      const value = isBlank(found.value) ? undefined : read(found.value, name);
      if (value !== undefined || isBlank(found.value)) found.remove();
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** The members that were not taken. */
  rest(): Record<string, unknown> {
    return this.#object;
  }

  #locate(name: string): { value: unknown; remove(): void } | undefined {
    const key = this.#keys.get(name);
    if (key !== undefined && Object.hasOwn(this.#object, key)) {
      return { value: this.#object[key], remove: () => delete this.#object[key] };
    }
    const dot = name.indexOf(".");
    const outer = dot < 0 ? undefined : this.#locate(name.slice(0, dot));
    if (!outer || !isObject(outer.value)) return undefined;
    const inner = new Fields(outer.value);
    const found = inner.#locate(name.slice(dot + 1));
    const remove = () => {
      found?.remove();
      if (Object.keys(inner.rest()).length === 0) outer.remove();
    };
    return found && { value: found.value, remove };
  }
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === "";
}
