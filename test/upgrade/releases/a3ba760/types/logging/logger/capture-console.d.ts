import { type Route } from "./route.js";
/**
 * Routes `console.log` and its kin into a channel, and returns a function that undoes that. While there is no
 * lifecycle manager, and for what a sink itself prints, the console works as before.
 */
export declare function captureConsole(channel?: string): () => void;
/** Logs each console call on a route from now on, and lets the console print it as before. */
export declare function copyConsole(channel: string, findRoute: () => Route | undefined): void;
