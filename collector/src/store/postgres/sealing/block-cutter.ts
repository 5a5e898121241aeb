import { BLOCK_CHARACTERS, BLOCK_ENTRIES, type BlockEntry, charactersOf } from "../blocks/block.js";
import type { SealingRules } from "../packing/layout.js";
import type { ServicePlan } from "./plan.js";

// How far a block may grow past the usual size when it cannot be cut between entries of one timestamp.
const MAX_OVERSIZE = 4;

/** The entries of one block. */
export interface BlockContent {
  readonly plan: ServicePlan;
  readonly entries: BlockEntry[];
  characters: number;
  /** How many more there are at the last entry's time, which were too many to keep. */
  omitted: number;
}

/** Cuts entries, sorted by service and then by time, into blocks of even size, at points that the layout allows. */
export class BlockCutter {
  readonly #plans: readonly ServicePlan[];
  readonly #rules: Pick<SealingRules, "canCutBetween">;
  #open: BlockContent | undefined;

  constructor(plans: readonly ServicePlan[], rules: Pick<SealingRules, "canCutBetween">) {
    this.#plans = plans;
    this.#rules = rules;
  }

  /** Takes more entries, and returns the blocks that are complete. */
  add(entries: readonly BlockEntry[]): BlockContent[] {
    const complete: BlockContent[] = [];
    for (const entry of entries) {
      if (this.#open && this.#endsBefore(this.#open, entry)) complete.push(...this.end());
      this.#open ??= {
        plan: this.#plans[entry.service] as ServicePlan,
        entries: [],
        characters: 0,
        omitted: 0,
      };
      const open = this.#open;
      if (open.entries.length >= BLOCK_ENTRIES * MAX_OVERSIZE || open.characters >= BLOCK_CHARACTERS * MAX_OVERSIZE) {
        open.omitted++;
      } else {
        open.entries.push(entry);
        open.characters += charactersOf(entry);
      }
    }
    return complete;
  }

  /** Returns the block that is still open, if there is one. */
  end(): BlockContent[] {
    const open = this.#open;
    this.#open = undefined;
    return open ? [open] : [];
  }

  #endsBefore({ plan, entries, characters }: BlockContent, next: BlockEntry): boolean {
    if (this.#plans[next.service] !== plan) return true;
    const blocks = Math.ceil(Math.max(plan.entries / BLOCK_ENTRIES, plan.characters / BLOCK_CHARACTERS));
    const isFull = entries.length >= plan.entries / blocks || characters >= BLOCK_CHARACTERS;
    return isFull && this.#rules.canCutBetween(entries.at(-1) as BlockEntry, next);
  }
}
