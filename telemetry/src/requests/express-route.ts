import type { IncomingMessage } from "node:http";

interface Routed {
  baseUrl?: string;
  route?: { path?: unknown };
}

/** The route that Express has matched, if it has, behind the path at which its router is mounted. */
export function expressRoute(request: IncomingMessage & Routed): string | undefined {
  const { baseUrl = "", route } = request;
  if (route?.path === undefined) return undefined;
  return route.path === "/" && baseUrl !== "" ? baseUrl : `${baseUrl}${route.path}`;
}

/** Returns a function that gives the last route matched. An error resets `baseUrl` on its way out of a router. */
export function watchExpressRoute(request: IncomingMessage & Routed): () => string | undefined {
  let { route } = request;
  let name = expressRoute(request);
  Object.defineProperty(request, "route", {
    configurable: true,
    enumerable: true,
    get: () => route,
    set(matched: Routed["route"]) {
      route = matched;
      name = expressRoute(request);
    },
  });
  return () => name;
}
