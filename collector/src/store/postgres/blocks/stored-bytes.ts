import { PARTS } from "./block.js";

const FIXED_BYTES = 200;

const LONG_COLUMNS = [
  ...["millis", "micros", "producers", "value_filter", "text_filter", "value_counts", "ids", "trace_contexts"],
  ...["labels", "label_indexes", "messages", "message_indexes", "postings", "posting_starts"],
  ...["cells", "cell_positions", "cell_numbers", "number_fields", "left_out_fields"],
  ...Array.from({ length: PARTS }, (_, part) => `attributes_${part}`),
];

/** SQL for about the disk that a row of `telemetry_blocks` takes. It fetches and decompresses no value. */
export const BLOCK_BYTES = [FIXED_BYTES, ...LONG_COLUMNS.map((name) => `coalesce(pg_column_size(${name}), 0)`)].join(
  " + ",
);
