/**
 * Routes `console.log` and its kin into a channel, and returns a function that undoes that. While there is no
 * lifecycle manager, and for what a sink itself prints, the console works as before.
 */
export declare function captureConsole(channel?: string): () => void;
