import type { LoginProblem } from "../../../src/access/single-sign-on/single-sign-on.js";
import { call, useApi } from "../api.js";
import { Field, Form } from "../components/basics.js";

const PROBLEMS: Record<LoginProblem, string> = {
  expired: "The login took too long, or began at another address. Try again.",
  failed: "The provider did not log you in. The collector's log says why.",
  refused: "Your account at the provider has no access here. Ask an admin.",
  locked: "The account is locked. Ask an admin to unlock it.",
};

function SingleSignOn() {
  const named = new URLSearchParams(location.search).get("login");
  const [, problem] = Object.entries(PROBLEMS).find(([name]) => name === named) ?? [];
  return (
    <section class="card">
      <button type="button" class="primary" onClick={() => location.assign(`api/v1/oidc/login${location.search}`)}>
        Log in with single sign-on
      </button>
      {problem && (
        <p class="error-message" role="alert">
          {problem}
        </p>
      )}
    </section>
  );
}

/** The login, or on a collector that has no admin, the form that creates the first. */
export function Login({ onDone }: { onDone(): void }) {
  const { data, loading } = useApi("GET /bootstrap");
  if (loading) return null;
  return (
    <main class="page login">
      {data?.single_sign_on && <SingleSignOn />}
      {data?.is_in_bootstrap_mode && !data.single_sign_on && <FirstAdmin onDone={onDone} />}
      <Form class="card" submit="Log in" action={(fields) => call("POST /login", fields).then(onDone)}>
        <h1>Log in</h1>
        <Field label="Username" name="username" autocomplete="username" required />
        <Field label="Password" name="password" type="password" autocomplete="current-password" required />
        <p class="muted">If your account has an authenticator, add its six digits to the password.</p>
      </Form>
    </main>
  );
}

/** Creates the first admin, and logs in as that one. */
export function FirstAdmin({ onDone }: { onDone(): void }) {
  const create = async ({ username, password }: Record<string, string>) => {
    await call("POST /bootstrap", { username, password });
    await call("POST /login", { username, password });
    onDone();
  };
  return (
    <Form class="card" submit="Create the admin" action={create}>
      <h1>Create the first admin</h1>
      <p class="muted">From then on, every person needs an account and every service a token.</p>
      <Field label="Admin's username" name="username" autocomplete="username" required />
      <Field
        label="New password"
        name="password"
        type="password"
        autocomplete="new-password"
        placeholder="8 characters or more"
        required
      />
      <p class="muted">
        This works on the collector's own machine, while it has no token. Otherwise run{" "}
        <code>logferry account create NAME --admin</code> there, with its <code>--data-dir</code> or{" "}
        <code>--database-url</code>.
      </p>
    </Form>
  );
}
