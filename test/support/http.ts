import { parseJson } from "@logferry/logging/internal";

/** Makes a request, and gives the answer's status, headers and body, parsed if it is JSON. */
export async function request(url, { json, ...options } = {}) {
  const body = json === undefined ? options.body : JSON.stringify(json);
  const response = await fetch(url, { method: body === undefined ? "GET" : "POST", ...options, body });
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.includes("json") && text !== "";
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: isJson ? parseJson(text) : text,
  };
}

export function jsonLines(records) {
  return records.map((record) => `${typeof record === "string" ? record : JSON.stringify(record)}\n`).join("");
}

/** The value of one of a collector's metrics, named as its line starts. */
export async function metric(url, name) {
  const lines = (await request(`${url}/metrics`)).body.split("\n");
  return Number(lines.find((line) => line.startsWith(`${name} `)).slice(name.length));
}
