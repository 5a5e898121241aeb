-- A block's entries, divided into cells that a pipeline can aggregate without reading their attributes.
-- collector/src/store/postgres/blocks/cells.ts says how. All are null in a block whose entries are too varied.
ALTER TABLE telemetry_blocks
  -- An object for each cell: its labels, its shared "attributes" under their dotted paths, its "size", its "start" in
  -- cell_positions, and under the name of each of its number fields, the start of those in cell_numbers.
  ADD COLUMN cells jsonb,
  -- The entries' positions, cell by cell.
  ADD COLUMN cell_positions smallint[],
  ADD COLUMN cell_numbers double precision[],
  -- The attributes that are in cell_numbers, and those that the entries have and the cells lack. Each begins with a dot.
  ADD COLUMN number_fields text[],
  ADD COLUMN left_out_fields text[];

-- Older filters lack the items of arrays and have other keys for long values, and older counts have another form.
-- A block that has neither is still read rightly.
UPDATE telemetry_blocks SET value_filter = NULL, value_counts = NULL;
