-- The user of an OpenID Connect provider whose account this is. Both are null for a local account.
ALTER TABLE logferry_accounts ADD oidc_issuer text, ADD oidc_subject text;
CREATE UNIQUE INDEX logferry_accounts_oidc ON logferry_accounts (oidc_issuer, oidc_subject);
