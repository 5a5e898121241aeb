-- What describes a process that logs, stored once. The id is a hash of the tenant and the attributes.
CREATE TABLE telemetry_resources (
  id uuid PRIMARY KEY,
  attributes jsonb NOT NULL,
  -- No entry after this time refers to it.
  used_until timestamptz NOT NULL
);

-- The time given to a record that came without one, so that it has the same key when it is sent again.
CREATE TABLE telemetry_receipts (
  id uuid PRIMARY KEY,
  received_at timestamptz NOT NULL
);
CREATE INDEX telemetry_receipts_received_at ON telemetry_receipts USING brin (received_at);

-- One row, written by the collector. A null period is for ever.
CREATE TABLE telemetry_retention (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  rows_days integer,
  hourly_days integer,
  daily_days integer,
  -- What an earlier, shorter retention has already removed.
  rows_expired_before timestamptz,
  hourly_expired_before timestamptz
);

-- One row. Shippers keep their place for each database, and tell databases apart by this.
CREATE TABLE logferry_identity AS SELECT gen_random_uuid() AS id;
