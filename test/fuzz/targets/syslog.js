import assert from "node:assert/strict";
import { Framer } from "../../../collector/dist/inputs/syslog/framing.js";
import { recordsOf } from "../../../collector/dist/inputs/syslog/message.js";
import { bytesOf, checkSubmissions } from "./checks.js";
import { LINES, WRAPPED_LINES } from "./samples.js";

const HEADERS = ["<14>", "<11>Jan 15 10:30:45 host api[7]: ", '<165>1 2026-01-15T10:30:45Z h api 7 ID [a b="c\\]"] '];

function* submissionsOf(messages) {
  const arrivals = messages.map((bytes) => ({ bytes, address: "127.0.0.1", receivedAt: Date.now() * 1000 }));
  const records = yield* recordsOf(arrivals, { zoneName: "Europe/Berlin", oldest: 0 });
  return [{ producerId: "p", firstSequence: 0, records }];
}

/** An input is a TCP stream. */
export const syslog = {
  seeds: [...LINES, ...WRAPPED_LINES].map((line, n) => {
    const message = HEADERS[n % HEADERS.length] + line;
    return n % 2 === 0 ? `${message}\n` : `${message.length} ${message}`;
  }),
  async run(input) {
    const framer = new Framer();
    const messages = [...framer.push(bytesOf(input)), ...framer.end()];
    assert(messages.every(({ length }) => length > 0));
    const { outcome } = await checkSubmissions(submissionsOf(messages));
    return { outcome: `${"+".repeat(Math.min(messages.length, 4))} ${outcome}` };
  },
};
