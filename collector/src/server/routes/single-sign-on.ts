import { SESSION_SECONDS } from "../../access/logins.js";
import type { LoginProblem, SingleSignOn } from "../../access/single-sign-on/single-sign-on.js";
import type { Links } from "../../alerts/links.js";
import { cookieOf, SESSION_COOKIE, setCookie } from "../cookies.js";
import type { Exchange, Route } from "../route.js";

// Holds the secret of a login in progress, and the query string of the page to return to.
const LOGIN_COOKIE = "logferry_login";
const LOGIN_SECONDS = 600;
// A browser drops a cookie of more than 4,096 bytes.
const MAX_QUERY_LENGTH = 2500;
const CALLBACK = "api/v1/oidc/callback";

function ownUrl(links: Links, path: string): URL {
  return new URL(path, links.base.replace(/\/?$/, "/"));
}

function queryOf({ request }: Exchange): string {
  return new URL(request.url, "http://host").search;
}

function redirect({ reply }: Exchange, url: string): string {
  reply.status(303).header("location", url);
  return "";
}

/** Only the query string comes from the request, so this cannot redirect to another site. */
function backToPage(exchange: Exchange, links: Links, query: string, problem?: LoginProblem): string {
  const page = ownUrl(links, "");
  page.search = query;
  if (problem) page.searchParams.set("login", problem);
  else page.searchParams.delete("login");
  return redirect(exchange, page.href);
}

/** The routes through which a browser logs in at an OpenID Connect provider. */
export function singleSignOnRoutes(singleSignOn: SingleSignOn, links: Links): Route[] {
  return [
    {
      method: "GET",
      url: "/api/v1/oidc/login",
      summary: "Redirects the browser to the provider. The query string is restored after the login.",
      scope: "none",
      output: "text/html",
      async handle(exchange) {
        const query = queryOf(exchange);
        const begun = await singleSignOn.begin(exchange.caller, ownUrl(links, CALLBACK).href);
        if ("problem" in begun) return backToPage(exchange, links, query, begun.problem);
        const savedQuery = Buffer.from(query.length > MAX_QUERY_LENGTH ? "" : query).toString("base64url");
        setCookie(exchange.reply, LOGIN_COOKIE, `${begun.secret}.${savedQuery}`, LOGIN_SECONDS, "Lax");
        return redirect(exchange, begun.url);
      },
    },
    {
      method: "GET",
      url: `/${CALLBACK}`,
      summary: "The redirect URI to which the provider returns the browser. It opens a session.",
      scope: "none",
      output: "text/html",
      async handle(exchange) {
        const { caller, request, reply } = exchange;
        const [secret, savedQuery = ""] = cookieOf(request.headers, LOGIN_COOKIE)?.split(".") ?? [];
        const query = Buffer.from(savedQuery, "base64url").toString();
        const outcome = await singleSignOn.finish(caller, ownUrl(links, CALLBACK + queryOf(exchange)), secret);
        setCookie(reply, LOGIN_COOKIE, "", 0);
        if ("problem" in outcome) return backToPage(exchange, links, query, outcome.problem);
        setCookie(reply, SESSION_COOKIE, outcome.token, SESSION_SECONDS);
        return backToPage(exchange, links, query);
      },
    },
  ];
}
