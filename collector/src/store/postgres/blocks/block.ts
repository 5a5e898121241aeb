// What a block is made of. docs/internals/block-format.md describes the format.
import type { Field } from "../../condition.js";

/** The most entries that a block is meant to have. */
export const BLOCK_ENTRIES = 6144;

/** A block ends early once its messages and attributes are this long, so that making or reading one stays fast. */
export const BLOCK_CHARACTERS = 2 * 2 ** 20;

/** How many parts a block has. A set of parts is a byte, with one bit for each. */
export const PARTS = 8;

/** The set of all of a block's parts. */
export const ALL_PARTS = 2 ** PARTS - 1;

/**
 * The skip index truncates a field's name to this length, since a long key would otherwise be copied for each member
 * below it. Fields that then share a name only make a search read more, and their values are not counted.
 */
export const MAX_NAME_LENGTH = 256;

/** The short columns, whose values repeat within a block. */
export const LABELS = ["source", "session_id", "account_id", "resource_id", "level", "component", "tag"] as const;

/** One of the {@link LABELS}. */
export type Label = (typeof LABELS)[number];

/** An entry on its way into a block. Its text is as PostgreSQL prints it. */
export interface BlockEntry extends Record<Label, string | null> {
  /** The index of its service among those that are being sealed. */
  service: number;
  /** Microseconds since the start of its day. */
  time: number;
  id: string;
  trace_id: string | null;
  span_id: string | null;
  message: string;
  attributes: string;
}

/** The length of an entry's message and attributes. */
export function charactersOf({ message, attributes }: BlockEntry): number {
  return message.length + attributes.length;
}

/** A field's name in the skip index. For a field of the resource that is `resource_id`. */
export function indexedName(field: Field): string {
  if (typeof field === "string") return field;
  return field.of === "resource" ? "resource_id" : attributeName(field.path);
}

/** An attribute's name in the skip index. The leading dot keeps it apart from the columns. */
export function attributeName(path: string): string {
  return `.${path}`.slice(0, MAX_NAME_LENGTH);
}

/** What `producers` holds of an id. */
export function producerOf(id: string): number {
  return Number.parseInt(id.slice(0, 8), 16) | 0;
}
