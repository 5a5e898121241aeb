-- Set by the first account or token, and never cleared: removing the last one must not open the collector again.
ALTER TABLE logferry_identity ADD COLUMN secured boolean NOT NULL DEFAULT false;

CREATE TABLE logferry_accounts (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  username text NOT NULL,
  email text NOT NULL,
  is_admin boolean NOT NULL,
  -- scrypt, with its parameters and salt.
  password_hash text NOT NULL,
  totp_secret text,
  -- The time step of the last code that was taken, so that none is taken twice.
  totp_step bigint NOT NULL DEFAULT 0,
  -- By an admin. The lock that failures bring is in logferry_login_failures.
  locked boolean NOT NULL DEFAULT false,
  version integer NOT NULL DEFAULT 1,
  modified_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  last_login timestamptz,
  last_ip text
);
-- A login names no tenant, so a name is unique across them.
CREATE UNIQUE INDEX logferry_accounts_username ON logferry_accounts (lower(username));

-- Kept for names that have no account too, so that the answers do not tell which have.
CREATE TABLE logferry_login_failures (
  username_hash bytea NOT NULL,
  -- Counted apart, so that strangers cannot lock out a person at their usual address.
  familiar boolean NOT NULL,
  failures integer NOT NULL,
  last_at timestamptz NOT NULL,
  last_ip text NOT NULL,
  PRIMARY KEY (username_hash, familiar)
);

CREATE TABLE logferry_sessions (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  secret_hash text NOT NULL UNIQUE,
  account_id uuid NOT NULL REFERENCES logferry_accounts ON DELETE CASCADE,
  expires_at timestamptz NOT NULL
);

-- A revoked token stays, since entries name it as their sender.
CREATE TABLE logferry_tokens (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  secret_hash text NOT NULL UNIQUE,
  tenant text NOT NULL,
  name text NOT NULL,
  scope text NOT NULL CHECK (scope IN ('write', 'read', 'admin')),
  max_records_per_second integer,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  expires_at timestamptz,
  revoked_at timestamptz
);
