-- Levels that hold for a while in a tenant's clients. An empty service stands for every service.
CREATE TABLE logferry_levels (
  tenant text NOT NULL,
  service text NOT NULL,
  channel text NOT NULL,
  level text NOT NULL,
  expires_at timestamptz NOT NULL,
  set_by text NOT NULL,
  PRIMARY KEY (tenant, service, channel)
);

-- The clients that each collector has now. It is rewritten every few seconds, so it need not survive a crash.
CREATE UNLOGGED TABLE logferry_clients (
  collector_id uuid PRIMARY KEY,
  clients json NOT NULL,
  seen_at timestamptz NOT NULL
);
