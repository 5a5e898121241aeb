-- Where notices go. The settings hold secrets, and no route gives them back.
CREATE TABLE logferry_receivers (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  name text NOT NULL,
  type text NOT NULL,
  settings jsonb NOT NULL,
  UNIQUE (tenant, name)
);

CREATE TABLE logferry_alerts (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  name text NOT NULL,
  -- The rule as people define it.
  rule json NOT NULL,
  -- What its evaluations have left: the groups that are pending or firing, and what it must remember.
  state json NOT NULL,
  due_at timestamptz NOT NULL DEFAULT now(),
  -- The collector that is evaluating it holds the lease. Only the holder may store the outcome.
  lease uuid,
  leased_until timestamptz,
  UNIQUE (tenant, name)
);

-- Each change of a group's state. The id is also that of the change's notices.
CREATE TABLE logferry_alert_history (
  id uuid PRIMARY KEY,
  tenant text NOT NULL,
  alert text NOT NULL,
  time timestamptz NOT NULL DEFAULT clock_timestamp(),
  change json NOT NULL
);
CREATE INDEX logferry_alert_history_newest ON logferry_alert_history (tenant, time);

-- A notice is written in the transaction that stores its change, and stays until well after it is sent.
CREATE TABLE logferry_notices (
  id uuid NOT NULL,
  receiver_id uuid NOT NULL REFERENCES logferry_receivers ON DELETE CASCADE,
  -- The notices of one group go to a receiver in order of time.
  group_id text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  notice jsonb NOT NULL,
  -- Null once it has been sent, or given up.
  next_attempt_at timestamptz DEFAULT now(),
  attempts integer NOT NULL DEFAULT 0,
  -- Why the last attempt failed. Null once it has been sent.
  error text,
  PRIMARY KEY (id, receiver_id)
);
CREATE INDEX logferry_notices_unsent ON logferry_notices (receiver_id, group_id, created_at) WHERE next_attempt_at IS NOT NULL;

CREATE TABLE logferry_silences (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  -- Null stands for every alert.
  alert text,
  -- A group must have all of these.
  labels jsonb NOT NULL,
  until timestamptz NOT NULL,
  comment text,
  created_by text NOT NULL
);

-- Entries between these times have arrived late, so the alerts look at that stretch again.
CREATE TABLE logferry_late_arrivals (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  first_time timestamptz NOT NULL,
  last_time timestamptz NOT NULL,
  noted_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX logferry_late_arrivals_newest ON logferry_late_arrivals (tenant, noted_at);

-- What people have decided about error groups. The groups themselves are made from the entries when they are asked for.
CREATE TABLE logferry_error_decisions (
  tenant text NOT NULL,
  id text NOT NULL,
  status text NOT NULL CHECK (status IN ('resolved', 'ignored')),
  decided_at timestamptz NOT NULL DEFAULT now(),
  decided_by text NOT NULL,
  -- The services' versions that were running when it was resolved.
  versions text[] NOT NULL,
  has_come_back boolean NOT NULL DEFAULT false,
  PRIMARY KEY (tenant, id)
);

INSERT INTO logferry_private_tables
  SELECT 'logferry_' || unnest('{receivers, alerts, alert_history, notices, silences, late_arrivals, error_decisions}'::text[]);

SELECT logferry_revoke(name, NULL) FROM unnest('{logferry_receivers, logferry_alerts, logferry_alert_history,
  logferry_notices, logferry_silences, logferry_late_arrivals, logferry_error_decisions}'::regclass[]) name;
