import type { Route } from "../route.js";
import { ACCESS_ROUTES } from "./access.js";
import { HEALTH_ROUTES } from "./health.js";
import { LOG_ROUTES } from "./logs.js";

/** Every HTTP route. */
export const ROUTES: readonly Route[] = [...LOG_ROUTES, ...ACCESS_ROUTES, ...HEALTH_ROUTES];
