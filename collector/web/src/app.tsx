import { useEffect } from "preact/hooks";
import { call, SIGNED_OUT, useApi } from "./api.js";
import { ErrorMessage, Link } from "./components/basics.js";
import icon from "./icon.svg";
import { filterOf } from "./query.js";
import { useTheme } from "./theme.js";
import { useUrl } from "./url.js";
import { Access } from "./views/access.js";
import { Alerts } from "./views/alerts/alerts.js";
import { Clients } from "./views/clients.js";
import { Dashboards } from "./views/dashboards/dashboards.js";
import { Errors } from "./views/errors/errors.js";
import { Explore } from "./views/explore/explore.js";
import { Login } from "./views/login.js";
import { Metrics } from "./views/metrics.js";
import { Stats } from "./views/stats.js";
import { Storage } from "./views/storage/storage.js";
import { Traces } from "./views/traces.js";

const VIEWS = {
  explore: Explore,
  dashboards: Dashboards,
  errors: Errors,
  alerts: Alerts,
  stats: Stats,
  traces: Traces,
  metrics: Metrics,
  clients: Clients,
  storage: Storage,
  access: Access,
};

/** The views that keep the filter when the user switches between them. */
const FILTERED = ["explore", "errors", "stats"];

/** The whole page: the top bar, and either the view that the URL names or the login form. */
export function App() {
  const url = useUrl();
  const session = useApi("GET /session");
  const { dark, toggle } = useTheme();
  const name = (Object.hasOwn(VIEWS, url.view ?? "") ? url.view : "explore") as keyof typeof VIEWS;
  const View = VIEWS[name];
  const signedOut = session.error?.code === "unauthenticated";
  const me = signedOut ? undefined : session.data;

  useEffect(() => {
    addEventListener(SIGNED_OUT, session.reload);
    return () => removeEventListener(SIGNED_OUT, session.reload);
  }, [session.reload]);

  return (
    <>
      <header class="bar">
        <Link class="brand" to={{}}>
          <img src={icon} alt="" width="22" height="22" /> Logferry
        </Link>
        <nav aria-label="Views">
          {Object.keys(me ? VIEWS : {})
            .filter((view) => view !== "access" || me?.scopes.includes("admin"))
            .map((view) => (
              <Link
                key={view}
                to={{
                  view,
                  from: url.from,
                  to: url.to,
                  q: FILTERED.includes(view) && FILTERED.includes(name) ? filterOf(url.q) : undefined,
                }}
                current={view === name}
              >
                {view.charAt(0).toUpperCase() + view.slice(1)}
              </Link>
            ))}
        </nav>
        {me?.credential && (
          <span class="muted user">{me.tenant === "default" ? me.name : `${me.name} · ${me.tenant}`}</span>
        )}
        {me?.credential === "session" && (
          <button type="button" class="quiet" onClick={() => call("POST /logout").finally(session.reload)}>
            Log out
          </button>
        )}
        <button
          type="button"
          class="quiet"
          onClick={toggle}
          aria-label={`Switch to the ${dark ? "light" : "dark"} theme`}
        >
          {dark ? "☀" : "☾"}
        </button>
      </header>
      {me && <View key={`${name} ${me.name}`} url={url} session={me} onSessionChange={session.reload} />}
      {signedOut && <Login onDone={session.reload} />}
      {!me && !signedOut && <ErrorMessage of={session} />}
    </>
  );
}
