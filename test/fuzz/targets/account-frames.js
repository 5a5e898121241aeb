import { ACCOUNT_MESSAGES, decodePayload } from "@logferry/telemetry/internal";
import { bytesOf, orRejection } from "./checks.js";

const LAYOUTS = Object.values(ACCOUNT_MESSAGES).flatMap(({ request, response }) => [request, response]);

/** An input is a payload, which is read by each layout of requests and of responses. */
export const accountFrames = {
  seeds: [
    "\0\x03ann\0\x08password",
    "\0\x03ann\0\x02pw\0\0\0\x03a@b\0\x02me\x01",
    "0123456789abcdef",
    "\0\0\0\x01\0\0\0\x09",
    "\0\0\0\x010123456789abcdef\0\x01a\0\x01b\0\0\0\x02\x01\0\0\0\0\0\0\0\x05\0",
  ],
  async run(input) {
    const read = (layout) => orRejection(() => decodePayload(layout, bytesOf(input)) && { outcome: "read" });
    const results = await Promise.all(LAYOUTS.map(read));
    return { outcome: results.map(({ outcome }) => /read|few|many/.exec(outcome)).join() };
  },
};
