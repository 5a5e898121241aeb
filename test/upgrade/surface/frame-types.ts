import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import { apiOf } from "../../support/access.js";
import { frame, openStream } from "../../support/frames.js";

const REPORT_CLIENT = 0x5040;
const NOTIFICATION_ID = 0;

function hex(type) {
  return `0x${type.toString(16)}`;
}

/** Which of the given request types a collector knows. An empty payload may be invalid, but is never "not found". */
export async function knownRequestTypes(url, types) {
  const stream = await openStream(url);
  const known = [];
  for (const type of types) {
    const { body } = await stream.ask(frame(Number(type)));
    if (body.code !== "not_found") known.push(hex(Number(type)));
  }
  return known;
}

/** Makes a collector send each kind of notification, and returns their payloads by type. */
export async function notificationsOf(url) {
  const stream = await openStream(url);
  const report = { session_id: randomUUID(), source_name: "controlled", remote_levels: true, flight_recorder: true };
  await stream.ask(frame(REPORT_CLIENT, JSON.stringify(report)));
  const notifications = {};
  const trigger = async () => {
    await apiOf(url)("POST", "levels", { channel: "app", level: "debug", service: "controlled" });
    await apiOf(url)("POST", "logs", { severity: "error", body: "failed", trace_id: "ab".repeat(16) });
    for (const { id, type, body } of stream.received) if (id === NOTIFICATION_ID) notifications[hex(type)] = body;
    return Object.values(notifications).filter((body) => body.levels?.length > 0 || body.trace_ids?.length > 0);
  };
  await expect.poll(trigger).toHaveLength(2);
  // The time that remains differs in each run, so only its type is kept.
  return JSON.parse(JSON.stringify(notifications), (name, value) => (name === "remaining_ms" ? typeof value : value));
}
