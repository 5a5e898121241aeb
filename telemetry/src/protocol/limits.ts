/** The longest record, as a line of JSON without its newline. */
export const MAX_RECORD_BYTES = 2 ** 20;

/** The longest frame that a collector takes, header included. */
export const MAX_FRAME_BYTES = 4 * 2 ** 20;

/** The most records in one frame. */
export const MAX_BATCH_RECORDS = 10_000;

/** The most attributes of a record. */
export const MAX_ATTRIBUTES = 1000;

/** How deep attributes may be nested. The attributes themselves are the first level. */
export const MAX_NESTING = 32;

/** The longest service, channel or tag. */
export const MAX_NAME_CHARACTERS = 256;
