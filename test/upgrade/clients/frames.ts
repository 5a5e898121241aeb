import { expect } from "vitest";
import { openStream } from "../../support/frames.js";
import { apiAs } from "../databases/deployment.js";

/** The service whose frames are recorded. */
export const FRAMES_SERVICE = "framed";

/** Sends recorded frames to a deployment one at a time, and returns the responses, with binary payloads as hex. */
export async function replay(deployment, frames) {
  const stream = await openStream(deployment.url);
  // A notification has the id 0, and may come at any moment.
  const responses = () => stream.received.filter(({ id }) => id !== 0);
  for (const [index, base64] of frames.entries()) {
    stream.socket.send(Buffer.from(base64, "base64"));
    await expect.poll(responses).toHaveLength(index + 1);
  }
  return responses().map(({ body, ...header }) => ({
    ...header,
    body: Buffer.isBuffer(body) ? body.toString("hex") : body,
  }));
}

/** The traces and the metric points that the recorded frames have stored in a deployment. */
export async function signalsOf(deployment) {
  const api = await apiAs(deployment, "reader");
  const filter = `from=1970-01-01&source_name=${FRAMES_SERVICE}`;
  const { traces } = (await api("GET", `traces?${filter}`)).body;
  const { points } = (await api("GET", `metrics/points?${filter}&name=hits`)).body;
  return { traces, points };
}
