-- A block describes some thousand entries of one service and one UTC day, in order of time and id.
-- Every block has a summary, by which a read skips it. A packed block also holds the entries, in place of their rows.
-- The code that writes and reads these columns is in collector/src/store/postgres/blocks.
CREATE TABLE telemetry_blocks (
  day timestamptz NOT NULL,
  id uuid NOT NULL DEFAULT gen_random_uuid(),
  first_time timestamptz NOT NULL,
  last_time timestamptz NOT NULL,
  entries integer NOT NULL,
  -- A block has up to eight parts of this many entries.
  part_size integer NOT NULL,
  -- The length of all the messages and attributes, and of the longest entry's.
  characters integer NOT NULL,
  longest integer NOT NULL,
  packed boolean NOT NULL,
  -- Its service logs so little that its rows are found quicker by their exact times than by their range.
  sparse boolean NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  source_name text COLLATE "C" NOT NULL,

  -- Each entry's milliseconds since the start of the day, and its further microseconds if any entry has some.
  millis integer[] NOT NULL,
  micros smallint[],
  -- The millis of each part's first entry.
  part_starts integer[] NOT NULL,
  -- The first four bytes of the entries' ids, each once. This and the next three are null in a summary of too many
  -- entries with one timestamp, which then rules nothing out.
  producers integer[],
  -- Bloom filters of the fields' values and of the messages' text.
  value_filter bytea,
  text_filter bytea,
  -- For each field that has few values, how many entries have each.
  value_counts jsonb,

  -- The rest is null unless the block is packed. One that is not has its labels and messages too, if those are few.
  ids uuid[],
  -- For each entry, 16 bytes of trace id and 8 of span id. Zeros stand for none.
  trace_contexts bytea,
  -- The distinct combinations of the short columns, as an array for each column, and each entry's index into them.
  labels jsonb,
  label_indexes smallint[],
  -- The distinct messages, and each entry's index into them.
  messages jsonb,
  message_indexes smallint[],
  -- The entries' positions in order of message, and where each message's positions begin and the last one's end.
  postings smallint[],
  posting_starts smallint[],
  -- Each part's attributes, as an array. They are compressed apart, so that a read unpacks only the parts it needs.
  attributes_0 jsonb,
  attributes_1 jsonb,
  attributes_2 jsonb,
  attributes_3 jsonb,
  attributes_4 jsonb,
  attributes_5 jsonb,
  attributes_6 jsonb,
  attributes_7 jsonb,
  PRIMARY KEY (id, day)
) PARTITION BY RANGE (day);

-- Uncompressed, so that a probe fetches a few bytes and not the whole filter.
ALTER TABLE telemetry_blocks ALTER value_filter SET STORAGE EXTERNAL, ALTER text_filter SET STORAGE EXTERNAL;

CREATE INDEX telemetry_blocks_newest ON telemetry_blocks (tenant, last_time, first_time);
CREATE INDEX telemetry_blocks_oldest ON telemetry_blocks (tenant, first_time, last_time);
CREATE INDEX telemetry_blocks_service ON telemetry_blocks (tenant, source_name, last_time, entries);

-- The parts of a block that may hold a key, as one bit for each.
CREATE FUNCTION telemetry_probe_value(filter bytea, hash integer, offsets bytea) RETURNS integer
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
  bucket bytea := substring(filter FROM hash % (octet_length(filter) / 256) * 256 + 1 FOR 256);
BEGIN
  RETURN coalesce(
    get_byte(bucket, get_byte(offsets, 0)) & get_byte(bucket, get_byte(offsets, 1)) &
    get_byte(bucket, get_byte(offsets, 2)) & get_byte(bucket, get_byte(offsets, 3)) &
    get_byte(bucket, get_byte(offsets, 4)) & get_byte(bucket, get_byte(offsets, 5)) &
    get_byte(bucket, get_byte(offsets, 6)) & get_byte(bucket, get_byte(offsets, 7)),
    255);
END
$$;

-- Whether a block's messages may hold all of some pieces of text. A probe is a byte's place, and then bits of that byte.
CREATE FUNCTION telemetry_probe_text(filter bytea, probes integer[]) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
  probe integer;
BEGIN
  FOREACH probe IN ARRAY probes LOOP
    IF ~get_byte(substring(filter FROM (probe >> 8) % octet_length(filter) + 1 FOR 1), 0) & probe & 255 <> 0 THEN
      RETURN false;
    END IF;
  END LOOP;
  RETURN true;
END
$$;

-- The journal of what is not sealed: stretches of time, each within a UTC day, in which rows have changed since any
-- block was made of them. Every row is covered by the journal or by a summary, and a read looks nowhere else.
CREATE TABLE telemetry_unsealed (
  first_time timestamptz NOT NULL,
  last_time timestamptz NOT NULL,
  -- How many more entries there are than the blocks count.
  entries bigint NOT NULL,
  -- Null stands for any.
  tenant text COLLATE "C",
  source_name text COLLATE "C"
);
-- Without this, a publication of all tables would forbid deleting from it.
ALTER TABLE telemetry_unsealed REPLICA IDENTITY FULL;

-- One row.
CREATE TABLE telemetry_packing (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  -- The setting of --pack.
  wanted boolean NOT NULL DEFAULT true,
  -- Whether the table of rows has become telemetry_rows, and telemetry_logs a view of the rows and the packed blocks.
  has_view boolean NOT NULL DEFAULT false
);
INSERT INTO telemetry_packing DEFAULT VALUES;

-- Takes back what some roles may do with a table or a view, and returns those that had a right. Null stands for every
-- role but the owner.
CREATE FUNCTION logferry_revoke(relation regclass, roles name[]) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  holder text;
BEGIN
  FOR holder IN
    SELECT DISTINCT CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_class, LATERAL (SELECT relacl AS acl UNION ALL SELECT attacl FROM pg_attribute WHERE attrelid = relation) lists, aclexplode(acl)
    WHERE pg_class.oid = relation AND grantee <> relowner AND (roles IS NULL OR pg_get_userbyid(grantee) = ANY (roles))
  LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s CASCADE', relation, holder);
    RETURN NEXT holder;
  END LOOP;
END
$$;

-- The times for which a table has partitions, whoever made them.
CREATE FUNCTION telemetry_partition_ranges(parent regclass) RETURNS SETOF tstzrange
LANGUAGE sql SET timezone = 'UTC' SET datestyle = 'ISO' AS $$
  SELECT tstzrange(bounds[1]::timestamptz, bounds[2]::timestamptz)
  FROM pg_inherits JOIN pg_class ON oid = inhrelid,
    regexp_match(pg_get_expr(relpartbound, 0), 'FROM \(''([\d :+-]+)''\) TO \(''([\d :+-]+)''\)') bounds
  WHERE inhparent = parent AND bounds IS NOT NULL
$$;

-- Plain PostgreSQL has an earlier form of the next function, which returns nothing.
DO $$
BEGIN
  EXECUTE format('DROP FUNCTION IF EXISTS %I.telemetry_create_partition', current_schema());
END
$$;

-- Makes a partition for a UTC day, unless there is one, and returns the times that it holds.
--
-- A recent day gets one of its own, named like telemetry_logs_20260115. A read that has no range is planned for every
-- partition, so an old day shares one with the other old days of its year: telemetry_logs_20230101_20231231.
CREATE FUNCTION telemetry_create_partition(parent text, day date) RETURNS tstzrange
LANGUAGE plpgsql SET timezone = 'UTC' AS $$
DECLARE
  recent_from CONSTANT timestamptz := current_date - 35;
  year_start CONSTANT timestamptz := date_trunc('year', day::timestamptz);
  times tstzrange := tstzrange(day, day + 1);
  stem CONSTANT text := parent;
  existing tstzrange;
  -- With its schema, since another install further along the search path has partitions of the same names.
  partition text := format('%I.%I', current_schema(), stem || to_char(day, '_YYYYMMDD'));
BEGIN
  IF to_regclass(partition) IS NOT NULL THEN RETURN times; END IF;
  IF parent = 'telemetry_logs' AND (SELECT has_view FROM telemetry_packing) THEN parent := 'telemetry_rows'; END IF;
  SELECT taken INTO existing FROM telemetry_partition_ranges(parent::regclass) taken WHERE taken @> times;
  IF FOUND THEN RETURN existing; END IF;
  -- Attaching needs only this lock, which lets reads and writes go on. CREATE ... PARTITION OF would stop both.
  EXECUTE format('LOCK TABLE ONLY %I IN SHARE UPDATE EXCLUSIVE MODE', parent);
  SELECT taken INTO existing FROM telemetry_partition_ranges(parent::regclass) taken WHERE taken @> times;
  IF FOUND THEN RETURN existing; END IF;

  IF day < recent_from THEN
    SELECT coalesce((
      SELECT free FROM unnest(
        tstzmultirange(tstzrange(year_start, least(year_start + INTERVAL '1 year', recent_from))) - coalesce(
          (SELECT range_agg(taken) FROM telemetry_partition_ranges(parent::regclass) taken), '{}')) free
      WHERE free @> times), times) INTO times;
  END IF;
  IF upper(times) - lower(times) > INTERVAL '1 day' THEN
    partition := format('%I.%I', current_schema(),
      stem || to_char(lower(times), '_YYYYMMDD') || to_char(upper(times) - INTERVAL '1 day', '_YYYYMMDD'));
  END IF;

  -- A partition takes an identity column's values from its parent, and must have none of its own.
  EXECUTE format('CREATE TABLE %s (LIKE %I INCLUDING ALL EXCLUDING IDENTITY)', partition, parent);
  -- It gets default privileges of its own. 010_privileges.sql says who may keep them.
  PERFORM logferry_revoke(partition::regclass,
    CASE WHEN parent NOT IN ('telemetry_rows', 'telemetry_blocks') THEN '{anon, authenticated}'::name[] END);
  -- Sealing deletes these rows within moments, and then vacuums. Autovacuum would only rewrite them before that.
  IF parent = 'telemetry_rows' AND (SELECT wanted FROM telemetry_packing) THEN
    EXECUTE format('ALTER TABLE %s SET (autovacuum_enabled = false)', partition);
  END IF;
  IF parent = 'telemetry_blocks' AND upper(times) - lower(times) > INTERVAL '1 day' THEN
    EXECUTE format('CREATE INDEX ON %s (day)', partition);
  END IF;
  EXECUTE format('ALTER TABLE %I ATTACH PARTITION %s FOR VALUES FROM (%L) TO (%L)', parent, partition, lower(times), upper(times));
  RETURN times;
END
$$;

-- A function that runs with its owner's rights must not find a caller's temporary table first.
SELECT set_config('search_path', current_setting('search_path') || ', pg_temp', true);

-- Keeps the journal for writes that are not the collector's own.
CREATE FUNCTION telemetry_journal_change() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP IN ('UPDATE', 'DELETE') THEN
    INSERT INTO telemetry_unsealed VALUES (OLD.timestamp, OLD.timestamp, -1, OLD.tenant, OLD.source_name);
  END IF;
  IF TG_OP IN ('UPDATE', 'INSERT') THEN
    INSERT INTO telemetry_unsealed VALUES (NEW.timestamp, NEW.timestamp, 1, NEW.tenant, NEW.source_name);
  END IF;
  IF TG_OP = 'TRUNCATE' THEN
    DELETE FROM telemetry_blocks WHERE NOT packed;
    DELETE FROM telemetry_unsealed;
  END IF;
  RETURN NULL;
END
$$;
REVOKE EXECUTE ON FUNCTION telemetry_journal_change FROM PUBLIC;

-- The collector journals a whole commit at once, and says so by this setting.
CREATE TRIGGER telemetry_journal_change AFTER INSERT OR UPDATE OR DELETE ON telemetry_logs FOR EACH ROW
  WHEN (current_setting('logferry.journaled', true) IS DISTINCT FROM 'on') EXECUTE FUNCTION telemetry_journal_change();
CREATE TRIGGER telemetry_journal_truncate AFTER TRUNCATE ON telemetry_logs
  EXECUTE FUNCTION telemetry_journal_change();

-- Journals all the rows of a day that has no blocks. It reads the stats and two rows, however large the day is.
CREATE FUNCTION telemetry_journal_day(day timestamptz) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  day_end timestamptz := day + INTERVAL '24 hours';
  first_time timestamptz := (SELECT min(timestamp) FROM telemetry_logs WHERE timestamp >= day AND timestamp < day_end);
  last_time timestamptz := (SELECT max(timestamp) FROM telemetry_logs WHERE timestamp >= day AND timestamp < day_end);
BEGIN
  IF first_time IS NULL THEN RETURN; END IF;
  INSERT INTO telemetry_unsealed
    SELECT first_time, last_time, sum(log_count), tenant, source_name FROM telemetry_counts_daily
    WHERE period_start = day GROUP BY tenant, source_name;
  -- For rows that people inserted themselves, which the stats may not know.
  INSERT INTO telemetry_unsealed VALUES (first_time, last_time, 0, NULL, NULL);
END
$$;

-- The same for each day that has rows, from one time up to another.
CREATE FUNCTION telemetry_journal_days(from_time timestamptz, to_time timestamptz) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  day timestamptz;
BEGIN
  LOOP
    day := (SELECT date_trunc('day', min(timestamp), 'UTC') FROM telemetry_logs WHERE timestamp >= from_time AND timestamp < to_time);
    EXIT WHEN day IS NULL;
    PERFORM telemetry_journal_day(day);
    from_time := day + INTERVAL '24 hours';
  END LOOP;
END
$$;

SELECT telemetry_journal_days('epoch', 'infinity');
