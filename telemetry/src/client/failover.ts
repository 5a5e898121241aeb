import { CollectorError } from "../protocol/collector-error.js";
import type { Endpoint } from "./endpoint.js";

/** Returns an endpoint's addresses, starting at a random one, so that clients spread over their collectors. */
export function inTurn({ urls }: Endpoint): string[] {
  const first = Math.floor(Math.random() * urls.length);
  return [...urls.slice(first), ...urls.slice(0, first)];
}

/** Makes a request at each address in turn, until one is available. The addresses that failed go to the back. */
export async function failingOver<Result>(urls: string[], request: (url: string) => Promise<Result>): Promise<Result> {
  for (let left = urls.length; ; ) {
    const url = urls[0] as string;
    try {
      return await request(url);
    } catch (error) {
      if (!(error instanceof CollectorError && error.code === "unavailable")) throw error;
      if (urls[0] === url) urls.push(urls.shift() as string);
      if (--left === 0) throw error;
    }
  }
}
