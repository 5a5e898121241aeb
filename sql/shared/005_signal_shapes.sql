-- The columns of the tables of spans and metric points, which each engine then partitions in its own way.
CREATE TYPE telemetry_span AS (
  -- The span's start.
  timestamp timestamptz,
  -- A hash of the tenant, the trace id and the span id.
  id uuid,
  session_id uuid,
  account_id uuid,
  resource_id uuid,
  duration_ms double precision,
  tenant text COLLATE "C",
  source_name text COLLATE "C",
  trace_id text COLLATE "C",
  span_id text COLLATE "C",
  parent_span_id text COLLATE "C",
  name text,
  kind text COLLATE "C",
  status text COLLATE "C",
  attributes jsonb,
  -- All else that OTLP has: times in nanoseconds, events, links, scope and so on.
  detail jsonb
);

CREATE TYPE telemetry_metric_point AS (
  timestamp timestamptz,
  -- A hash of the series and the point.
  id uuid,
  session_id uuid,
  account_id uuid,
  resource_id uuid,
  -- A hash of the tenant, the sender, the scope, the metric and the attributes.
  series_id uuid,
  -- Of a gauge or a sum.
  value double precision,
  tenant text COLLATE "C",
  source_name text COLLATE "C",
  name text COLLATE "C",
  type text COLLATE "C",
  unit text COLLATE "C",
  attributes jsonb,
  -- All else that OTLP has: temporality, buckets, exemplars, scope and so on.
  detail jsonb
);
