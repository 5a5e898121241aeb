// Divides a block's entries into cells, so that a pipeline can aggregate them without reading their attributes.
//
// The entries of a cell have the same labels, the same value for each attribute that has few, and the same attributes
// that hold numbers. A cell keeps the shared values once, and the numbers in an array. A count then reads one row for a
// cell, and a percentile one number for an entry. An attribute that is neither, or that would make too many cells, is
// listed as left out, and a pipeline that needs it reads the block's entries.
import { hasEveryReading } from "../../condition.js";
import { type BlockEntry, LABELS, MAX_NAME_LENGTH } from "./block.js";
import { arrayLiteral } from "./pack.js";
import type { ValueKind } from "./scan-attributes.js";

const MAX_FIELDS = 200;
// A code is a byte, and zero stands for no value.
const MAX_VALUES = 255;
const MAX_VALUE_LENGTH = 200;
// With more values than this, a number is a measurement and not a status.
const MAX_SHARED_NUMBERS = 24;
const MIN_ENTRIES_PER_CELL = 6;
const ALWAYS_ALLOWED_CELLS = 32;
// Nobody adds up ids, and their digits take room.
const ID_NAME = /(?:[._-](?:id|ID)|[a-z]I[dD])$/;

/** Two decimals of up to this many characters compare as their nearest floats do. */
export const EXACT_NUMBER_LENGTH = 15;

/** The columns of a block that hold its cells. sql/shared/014_cells.sql describes them. */
export interface CellColumns {
  cells: string;
  cell_positions: string;
  cell_numbers: string;
  number_fields: string[];
  left_out_fields: string[];
}

/** One attribute's values, for as long as they fit either form. */
interface FieldValues {
  readonly name: string;
  lastEntry: number;
  /** Each entry's code, and the code of each value's JSON. */
  coded: { readonly codes: Uint8Array; readonly codeOf: Map<string, number> } | undefined;
  /** NaN for an entry that has none. */
  numbers: Float64Array | undefined;
}

/** Each entry's cell. */
interface Division {
  readonly cellOf: Int32Array;
  readonly cells: number;
}

/** Receives each entry's attributes in turn, and then builds the cells. */
export class CellBuilder {
  readonly #entries: readonly BlockEntry[];
  readonly #fields = new Map<string, FieldValues>();
  #entry = 0;
  #hasTooManyFields = false;

  constructor(entries: readonly BlockEntry[]) {
    this.#entries = entries;
  }

  /** Takes a value of the present entry. */
  add(name: string, kind: ValueKind, text: string, isInArray: boolean): void {
    const field = this.#fields.get(name) ?? this.#addField(name);
    if (!field) return;
    if (kind === "container" || isInArray || field.lastEntry === this.#entry) {
      field.coded = undefined;
      field.numbers = undefined;
    }
    field.lastEntry = this.#entry;
    if (field.numbers) {
      const number = kind === "literal" && text.length <= EXACT_NUMBER_LENGTH ? Number(text) : Number.NaN;
      if (Number.isNaN(number)) field.numbers = undefined;
      else field.numbers[this.#entry] = number;
    }
    if (!field.coded) return;
    const { codes, codeOf } = field.coded;
    const json = kind === "string" ? JSON.stringify(text) : text;
    if (!codeOf.has(json)) codeOf.set(json, codeOf.size + 1);
    codes[this.#entry] = codeOf.get(json) ?? 0;
    if (codeOf.size > MAX_VALUES || text.length > MAX_VALUE_LENGTH) field.coded = undefined;
  }

  endEntry(): void {
    this.#entry++;
  }

  /** Undefined if the entries are too varied to have cells. */
  finish(): CellColumns | undefined {
    const most = Math.max(this.#entries.length / MIN_ENTRIES_PER_CELL, ALWAYS_ALLOWED_CELLS);
    let division = divideByLabels(this.#entries);
    if (this.#hasTooManyFields || division.cells > most) return undefined;
    const kept: FieldValues[] = [];
    const leftOut: string[] = [];
    // Those with the fewest values come first, so that as many as possible fit.
    for (const field of [...this.#fields.values()].map(inOneForm).sort((a, b) => variety(a) - variety(b))) {
      const codes = field.numbers
        ? Uint8Array.from(field.numbers, (number) => Number(!Number.isNaN(number)))
        : field.coded?.codes;
      const finer = codes && divide(division, codes, variety(field));
      if (finer && finer.cells <= most) {
        division = finer;
        kept.push(field);
      } else leftOut.push(field.name);
    }
    return { ...writeCells(this.#entries, division, kept), left_out_fields: leftOut };
  }

  #addField(name: string): FieldValues | undefined {
    this.#hasTooManyFields ||= this.#fields.size === MAX_FIELDS;
    if (this.#hasTooManyFields) return undefined;
    const field: FieldValues = { name, lastEntry: -1, coded: undefined, numbers: undefined };
    if (name.length < MAX_NAME_LENGTH && hasEveryReading(name.slice(1))) {
      field.coded = { codes: new Uint8Array(this.#entries.length), codeOf: new Map() };
      if (!ID_NAME.test(name)) field.numbers = new Float64Array(this.#entries.length).fill(Number.NaN);
    }
    this.#fields.set(name, field);
    return field;
  }
}

function inOneForm(field: FieldValues): FieldValues {
  const isShared = field.coded !== undefined && (!field.numbers || field.coded.codeOf.size <= MAX_SHARED_NUMBERS);
  return isShared ? { ...field, numbers: undefined } : { ...field, coded: undefined };
}

/** The highest code by which a field divides entries. Numbers divide them only by being there. */
function variety({ coded }: FieldValues): number {
  return coded?.codeOf.size ?? 1;
}

function divideByLabels(entries: readonly BlockEntry[]): Division {
  const cells = new Map<string, number>();
  const cellOf = Int32Array.from(entries, (entry) => {
    const key = JSON.stringify(LABELS.map((label) => entry[label]));
    if (!cells.has(key)) cells.set(key, cells.size);
    return cells.get(key) ?? 0;
  });
  return { cellOf, cells: cells.size };
}

/** Divides each cell by its entries' codes. */
function divide({ cellOf, cells }: Division, codes: Uint8Array, highestCode: number): Division {
  const finerCells = new Int32Array(cells * (highestCode + 1)).fill(-1);
  let count = 0;
  const finer = cellOf.map((cell, entry) => {
    const slot = cell * (highestCode + 1) + (codes[entry] as number);
    if (finerCells[slot] === -1) finerCells[slot] = count++;
    return finerCells[slot] as number;
  });
  return { cellOf: finer, cells: count };
}

function writeCells(entries: readonly BlockEntry[], division: Division, fields: readonly FieldValues[]) {
  const membersOfCells = Array.from({ length: division.cells }, (): number[] => []);
  for (const [entry, cell] of division.cellOf.entries()) membersOfCells[cell]?.push(entry);
  const valuesOfFields = fields.map(({ coded }) => [undefined, ...(coded?.codeOf.keys() ?? [])]);
  const positions: number[] = [];
  const numbers: number[] = [];

  const cells = membersOfCells.map((members) => {
    const [first = 0] = members;
    const attributes: string[] = [];
    const numberStarts: Record<string, number> = {};
    for (const [index, field] of fields.entries()) {
      const hasNumbers = field.numbers !== undefined && !Number.isNaN(field.numbers[first]);
      if (hasNumbers) {
        numberStarts[field.name] = numbers.length + 1;
        for (const member of members) numbers.push(field.numbers?.[member] as number);
      }
      // The null lets a test of whether a number is there find it.
      const json = hasNumbers ? "null" : valuesOfFields[index]?.[field.coded?.codes[first] ?? 0];
      if (json !== undefined) attributes.push(`${JSON.stringify(field.name.slice(1))}:${json}`);
    }
    const labels = Object.fromEntries(LABELS.map((label) => [label, entries[first]?.[label] ?? undefined]));
    const cell = JSON.stringify({ ...labels, ...numberStarts, start: positions.length + 1, size: members.length });
    for (const member of members) positions.push(member + 1);
    // The values are pasted in as they are, which keeps long numbers whole.
    return `{"attributes":{${attributes.join()}},${cell.slice(1)}`;
  });
  return {
    cells: `[${cells.join()}]`,
    cell_positions: arrayLiteral(positions),
    cell_numbers: arrayLiteral(numbers),
    number_fields: fields.filter((field) => field.numbers).map(({ name }) => name),
  };
}
