-- What telemetry_logs needs once it is a view. The collector makes it one at start-up, unless packing is off or people
-- have built on the table. It then also creates telemetry_packed_entries, the view of the packed blocks' entries.

-- Rows that come by logical replication must be journaled too.
ALTER TABLE telemetry_logs ENABLE ALWAYS TRIGGER telemetry_journal_change;

-- Turns a packed block back into rows. Does nothing if the block has gone.
CREATE FUNCTION telemetry_unpack(block_day timestamptz, block uuid) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  journaled text := coalesce(current_setting('logferry.journaled', true), '');
BEGIN
  PERFORM FROM telemetry_blocks WHERE day = block_day AND id = block FOR UPDATE;
  IF NOT FOUND THEN RETURN; END IF;
  PERFORM set_config('logferry.journaled', 'on', true);
  INSERT INTO telemetry_rows
    SELECT timestamp, id, session_id, account_id, resource_id, tenant, source, source_name, level, component, tag,
      trace_id, span_id, message, attributes
    FROM telemetry_packed_entries WHERE day = block_day AND block_id = block;
  PERFORM set_config('logferry.journaled', journaled, true);
  WITH unpacked AS (DELETE FROM telemetry_blocks WHERE day = block_day AND id = block
    RETURNING first_time, last_time, entries, tenant, source_name)
  INSERT INTO telemetry_unsealed SELECT * FROM unpacked;
END
$$;

-- The packed block that holds the entry with this key, or null.
CREATE FUNCTION telemetry_block_of(entry_time timestamptz, entry_id uuid) RETURNS uuid LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (
    SELECT block_id FROM telemetry_packed_entries
    WHERE day = date_trunc('day', entry_time, 'UTC') AND entry_time BETWEEN first_time AND last_time
      AND ('x' || left(entry_id::text, 8))::bit(32)::integer = ANY (producers)
      AND timestamp = entry_time AND id = entry_id);
END
$$;

-- A function that runs with its owner's rights must not find a caller's temporary table first.
SELECT set_config('search_path', current_setting('search_path') || ', pg_temp', true);

-- Carries out an INSERT, UPDATE or DELETE on the view. An entry that changes is unpacked, and sealed again later.
CREATE FUNCTION telemetry_write_entry() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  block uuid;
  is_row boolean;
BEGIN
  -- It can take several rounds, since sealing may move the entry meanwhile.
  WHILE TG_OP IN ('UPDATE', 'DELETE') LOOP
    DELETE FROM telemetry_rows WHERE timestamp = OLD.timestamp AND id = OLD.id;
    EXIT WHEN FOUND;
    SELECT telemetry_block_of(OLD.timestamp, OLD.id), EXISTS (SELECT FROM telemetry_rows WHERE timestamp = OLD.timestamp AND id = OLD.id)
      INTO block, is_row;
    IF block IS NULL AND NOT is_row THEN RETURN NULL; END IF;
    PERFORM telemetry_unpack(date_trunc('day', OLD.timestamp, 'UTC'), block);
  END LOOP;
  IF TG_OP = 'DELETE' THEN RETURN OLD; END IF;

  -- The row goes in first. If sealing is packing the same key just now, that waits for it, and the block is then seen.
  INSERT INTO telemetry_rows VALUES (NEW.*) ON CONFLICT DO NOTHING;
  IF FOUND THEN
    IF telemetry_block_of(NEW.timestamp, NEW.id) IS NULL THEN RETURN NEW; END IF;
    DELETE FROM telemetry_rows WHERE timestamp = NEW.timestamp AND id = NEW.id;
  END IF;
  -- PostgreSQL does not tell a view's trigger of this clause.
  IF TG_OP = 'INSERT' AND current_query() ~* 'ON\s+CONFLICT\s+DO\s+NOTHING' THEN RETURN NULL; END IF;
  RAISE unique_violation USING
    MESSAGE = 'duplicate key value violates unique constraint "telemetry_logs_pkey"',
    DETAIL = format('Key ("timestamp", id)=(%s, %s) already exists.', NEW.timestamp, NEW.id);
END
$$;
REVOKE EXECUTE ON FUNCTION telemetry_write_entry FROM PUBLIC;
