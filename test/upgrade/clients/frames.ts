import { expect } from "vitest";
import { openStream } from "../../support/frames.js";
import { apiAs } from "../databases/site.js";

/** The service whose frames are recorded. */
export const FRAMES_SERVICE = "framed";

/** Sends recorded frames to a site, one after another, and gives the responses. A binary payload is given as hex. */
export async function replay(site, frames) {
  const stream = await openStream(site.url);
  // A notice has the id 0, and may come at any moment.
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

/** The traces and the metric points that the recorded frames have left on a site. */
export async function signalsOf(site) {
  const api = await apiAs(site, "reader");
  const filter = `from=1970-01-01&source_name=${FRAMES_SERVICE}`;
  const { traces } = (await api("GET", `traces?${filter}`)).body;
  const { points } = (await api("GET", `metrics/points?${filter}&name=hits`)).body;
  return { traces, points };
}
