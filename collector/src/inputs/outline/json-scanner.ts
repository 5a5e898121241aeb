import { excerpt } from "../../values/json.js";
import { endOfValue } from "../../values/json-walker.js";
import { type Extent, type InnerField, Malformed, type Scanner } from "./outline.js";

const QUOTE = 0x22;
const SPACE = 0x20;
const START_OF_NULL = 0x6e;
// Enough for the longest name of an inner field with every letter escaped.
const MAX_NAME_BYTES = 200;
// Yielded for a null or an empty list in place of messages, so that a long run of them can still be interrupted.
const NOTHING: Extent = { start: 0, end: 0 };

/** Scans JSON in UTF-8. It validates only the enclosing layers, and leaves the values that it skips to `JSON.parse`. */
export class JsonScanner implements Scanner {
  readonly #body: Buffer;
  #at = 0;
  #depth = 0;

  constructor(body: Buffer) {
    this.#body = body;
  }

  *fields(inner: readonly InnerField[]): Generator<InnerField | Extent> {
    this.#expect("{");
    this.#depth++;
    for (let more = !this.#take("}"); more; more = this.#continues("}")) {
      if (this.#peek() !== QUOTE) throw this.#unexpected("a name in quotes");
      const name = this.skip();
      this.#expect(":");
      const field = this.#fieldNamed(name, inner);
      if (!field) yield { start: name.start, end: this.skip().end };
      else if (this.#takeNull()) yield NOTHING;
      else if (field.repeated) yield* this.#items(field);
      else yield field;
    }
    if (--this.#depth === 0 && this.#peek() !== undefined) throw this.#unexpected("the end");
  }

  skip(): Extent {
    if (this.#peek() === undefined) throw this.#unexpected("a value");
    const start = this.#at;
    const end = endOfValue(this.#body, start);
    if (end === undefined) throw new Malformed(`the value at byte ${start} has no end`);
    this.#at = end;
    if (this.#at === start) throw this.#unexpected("a value");
    return { start, end: this.#at };
  }

  join(fields: readonly Extent[]): Buffer {
    return Buffer.from(`{${fields.map(({ start, end }) => this.#body.toString("utf8", start, end)).join()}}`);
  }

  *#items(field: InnerField): Generator<InnerField | Extent> {
    this.#expect("[");
    if (this.#take("]")) yield NOTHING;
    else {
      do yield field.inner && this.#takeNull() ? NOTHING : field;
      while (this.#continues("]"));
    }
  }

  #fieldNamed({ start, end }: Extent, inner: readonly InnerField[]): InnerField | undefined {
    if (end - start > MAX_NAME_BYTES) return undefined;
    const written = this.#body.toString("latin1", start + 1, end - 1);
    const name = written.replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    return inner.find(({ names }) => names.includes(name));
  }

  /** The next byte that is not white space. */
  #peek(): number | undefined {
    const body = this.#body;
    let at = this.#at;
    while (at < body.length && (body[at] as number) <= SPACE) at++;
    this.#at = at;
    return body[at];
  }

  #take(character: string): boolean {
    if (this.#peek() !== character.charCodeAt(0)) return false;
    this.#at++;
    return true;
  }

  #takeNull(): boolean {
    if (this.#peek() !== START_OF_NULL || this.#body.toString("latin1", this.#at, this.#at + 4) !== "null")
      return false;
    this.#at += 4;
    return true;
  }

  #expect(character: string): void {
    if (!this.#take(character)) throw this.#unexpected(character);
  }

  /** Consumes the comma or the closing bracket after an item or a member, and returns whether it was a comma. */
  #continues(closer: string): boolean {
    if (this.#take(",")) return true;
    this.#expect(closer);
    return false;
  }

  #unexpected(wanted: string): Malformed {
    const found = this.#body.toString("utf8", this.#at, this.#at + 20);
    return new Malformed(`expected ${wanted} at byte ${this.#at}, not ${found ? excerpt(found) : "the end"}`);
  }
}
