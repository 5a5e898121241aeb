CREATE TABLE telemetry_logs (
  timestamp timestamptz NOT NULL,
  id uuid NOT NULL,
  session_id uuid,
  account_id uuid,
  resource_id uuid,
  tenant text COLLATE "C" NOT NULL,
  source text COLLATE "C" NOT NULL,
  source_name text COLLATE "C" NOT NULL,
  level text COLLATE "C" NOT NULL,
  component text COLLATE "C" NOT NULL,
  tag text COLLATE "C",
  trace_id text COLLATE "C",
  span_id text COLLATE "C",
  message text NOT NULL,
  attributes jsonb NOT NULL,
  PRIMARY KEY (timestamp, id)
) PARTITION BY RANGE (timestamp);

CREATE INDEX telemetry_logs_trace_id ON telemetry_logs (trace_id) WHERE trace_id IS NOT NULL;

-- Makes the partition of one UTC day, named like telemetry_logs_20260115, unless it is there.
CREATE FUNCTION telemetry_create_partition(parent text, day date) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  partition text := parent || '_' || to_char(day, 'YYYYMMDD');
BEGIN
  IF to_regclass(partition) IS NOT NULL THEN RETURN; END IF;
  -- Attaching needs only this lock, which lets reads and writes go on. CREATE ... PARTITION OF would stop both.
  EXECUTE format('LOCK TABLE ONLY %I IN SHARE UPDATE EXCLUSIVE MODE', parent);
  IF to_regclass(partition) IS NOT NULL THEN RETURN; END IF;
  EXECUTE format('CREATE TABLE %I (LIKE %I INCLUDING ALL)', partition, parent);
  EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)',
    parent, partition, day::timestamp AT TIME ZONE 'UTC', (day + 1)::timestamp AT TIME ZONE 'UTC');
END
$$;
