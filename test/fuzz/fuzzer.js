import { checkGrowth, runShort } from "./growth.js";
import { mutate } from "./mutate.js";
import { Random } from "./random.js";
import { shapeOf } from "./shapes.js";

const CASES_A_SHAPE = 20;
const MAX_CORPUS = 1000;
const MAX_KEPT_LENGTH = 3000;

/**
 * Fuzzes one target: `{ seeds, words, run }`. `run` takes an input, throws on a bug, and returns `{ outcome }`, which
 * describes how the parser handled it. An input with a new outcome joins the corpus, which guides the search deeper.
 */
export class Fuzzer {
  cases = 0;
  shapes = 0;
  outcomes = new Set();
  #target;
  #random;
  #corpus;
  #words;

  constructor(target, seed) {
    this.#target = target;
    this.#random = new Random(seed);
    this.#corpus = [...target.seeds];
    this.#words = [...new Set([...(target.words ?? []), ...target.seeds.join(" ").match(/[\w.@]+/g)])];
  }

  /** Tries one case, and resolves to `{ shape, error }` if it fails. `onStart` gets it first, in case it hangs. */
  async step(onStart = () => {}) {
    const random = this.#random;
    const grows = ++this.cases % CASES_A_SHAPE === 0;
    const input =
      grows && random.oneIn(2) ? random.pick(this.#target.seeds) : mutate(random, this.#corpus, this.#words);
    const shape = grows ? shapeOf(random, input) : [input];
    onStart(shape);
    try {
      if (grows) {
        this.shapes++;
        await checkGrowth(this.#target, shape);
      } else {
        this.#note(input, await runShort(this.#target, input));
      }
      return undefined;
    } catch (error) {
      return { shape, error: String(error.stack ?? error) };
    }
  }

  #note(input, { outcome }) {
    // Messages quote the input, which would make each of them new.
    const kind = outcome.replace(/(?:["'{[]|At character|The timestamp|The severity).*/gs, "").replace(/\d+/g, "0");
    if (this.outcomes.has(kind)) return;
    this.outcomes.add(kind);
    if (this.#corpus.length < MAX_CORPUS && input.length <= MAX_KEPT_LENGTH) this.#corpus.push(input);
  }
}
