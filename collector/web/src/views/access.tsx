import { useState } from "preact/hooks";
import { call, useApi } from "../api.js";
import { ErrorMessage, Field, Form, Table, useAction } from "../components/basics.js";
import { localTime } from "../format.js";
import { FirstAdmin } from "./login.js";
import { TenantField } from "./tenant-field.js";
import type { Session, ViewProps } from "./view.js";

const minute = (time: string | null | undefined) => (time ? localTime(time).slice(0, 16) : "never");

/** Accounts and tokens. */
export function Access({ session, onSessionChange }: ViewProps) {
  if (!session.credential) {
    return (
      <main class="page login">
        <FirstAdmin onDone={onSessionChange} />
      </main>
    );
  }
  return (
    <main class="page">
      <Tokens session={session} />
      <Accounts session={session} />
    </main>
  );
}

function Tokens({ session }: { session: Session }) {
  const fetched = useApi("GET /tokens");
  const [secret, setSecret] = useState<string>();
  const action = useAction();
  const create = async (fields: Record<string, string>) => {
    setSecret((await call("POST /tokens", fields)).token);
    fetched.reload();
  };
  const revoke = ({ id, name }: { id: string; name: string }) =>
    confirm(`Revoke ${name || id}? Anything that uses it loses access at once.`) &&
    action.run(() => call("DELETE /tokens/:id", { id }).then(fetched.reload));
  const rows = (fetched.data?.tokens ?? []).map((token) => [
    token.name || token.id,
    token.scope,
    token.tenant,
    `${minute(token.created_at)} by ${token.created_by}`,
    minute(token.expires_at),
    token.revoked_at ? (
      <span key="revoked" class="muted">
        Revoked
      </span>
    ) : (
      <button key="revoke" type="button" onClick={() => revoke(token)}>
        Revoke
      </button>
    ),
  ]);
  return (
    <section aria-label="Tokens">
      <h1>Tokens</h1>
      <Form class="inline card" submit="Create a token" action={create}>
        <Field label="Name" name="name" placeholder="what it is for" />
        <Field label="Scope" name="scope" options={["write", "read", "admin"]} />
        <Field label="Expires in" name="expires_in" placeholder="never, or such as 90d" />
        <TenantField session={session} />
      </Form>
      {secret && (
        <p class="banner" role="status">
          Copy it now, since it is not shown again: <code class="secret">{secret}</code>
        </p>
      )}
      <ErrorMessage of={action.error ? action : fetched} />
      {rows.length > 0 && <Table headings={["Name", "Scope", "Tenant", "Created", "Expires", ""]} rows={rows} />}
    </section>
  );
}

function Accounts({ session }: { session: Session }) {
  const [refresh, setRefresh] = useState(0);
  const fetched = useApi("GET /accounts", { limit: 1000 }, { refresh });
  const logins = useApi("GET /logins", {}, { refresh }).data?.logins;
  const action = useAction();
  const reload = () => setRefresh(refresh + 1);
  const rows = (fetched.data?.accounts ?? []).map(({ id, username, is_admin, tenant, oidc_issuer }) => {
    const { locked, online, last_login, failed_logins = 0 } = logins?.find(({ account_id }) => account_id === id) ?? {};
    return [
      oidc_issuer ? `${username} (single sign-on)` : username,
      is_admin ? "admin" : "read and write",
      tenant,
      locked ? (
        <span key="state" class="bad">
          Locked
        </span>
      ) : online ? (
        "Logged in"
      ) : (
        ""
      ),
      minute(last_login),
      failed_logins,
      id !== session.account_id && (
        <span key="actions" class="actions">
          <button
            type="button"
            onClick={() =>
              action.run(() =>
                call(locked ? "POST /accounts/:id/unlock" : "POST /accounts/:id/lock", { id }).then(reload),
              )
            }
          >
            {locked ? "Unlock" : "Lock"}
          </button>
          <button
            type="button"
            onClick={() =>
              confirm(`Permanently delete ${username}?`) &&
              action.run(() => call("DELETE /accounts/:id", { id }).then(reload))
            }
          >
            Delete
          </button>
        </span>
      ),
    ];
  });
  return (
    <section aria-label="Accounts">
      <h1>Accounts</h1>
      <Form
        class="inline card"
        submit="Create an account"
        action={({ role, ...fields }) => call("POST /accounts", { ...fields, is_admin: role === "admin" }).then(reload)}
      >
        <Field label="Username" name="username" required />
        <Field label="Password" name="password" type="password" autocomplete="new-password" required />
        <Field label="Role" name="role" options={["read and write", "admin"]} />
        <TenantField session={session} />
      </Form>
      <ErrorMessage of={action.error ? action : fetched} />
      {rows.length > 0 && (
        <Table headings={["Username", "Role", "Tenant", "State", "Last login", "#Failed logins", ""]} rows={rows} />
      )}
    </section>
  );
}
