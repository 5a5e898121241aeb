import { once } from "node:events";
import { get } from "node:http";
import { onTestFinished } from "vitest";

/** Opens a tail. `events` fills with the messages of its entries, and with "gap" for each gap. */
export async function openTail(url, query = {}, headers = {}) {
  const [response] = await once(get(`${url}/api/v1/tail?${new URLSearchParams(query)}`, { headers }), "response");
  onTestFinished(() => response.destroy());
  const tail = {
    response,
    events: [],
    entries: [],
    lastId: "",
    closed: new Promise((resolve) => response.on("close", resolve)),
  };
  let rest = "";
  response
    .setEncoding("utf8")
    .on("error", () => {})
    .on("data", (text) => {
      const blocks = (rest + text).split("\n\n");
      rest = blocks.pop();
      for (const block of blocks) {
        const { id, event, data } = Object.fromEntries(block.split("\n").map((line) => line.split(/: (.*)/s)));
        tail.lastId = id;
        if (data && !event) tail.entries.push(JSON.parse(data));
        if (data) tail.events.push(event ?? tail.entries.at(-1).message);
      }
    });
  await once(response, "data");
  return tail;
}
