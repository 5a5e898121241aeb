import { parseJson } from "@logferry/logging/internal";
import { checkResponse } from "./response-schemas.js";

/** Makes a request, and gives the response's status, headers and body. JSON is parsed, and held to its route's schema. */
export async function request(url, { json, ...options } = {}) {
  const body = json === undefined ? options.body : JSON.stringify(json);
  const method = options.method ?? (body === undefined ? "GET" : "POST");
  const response = await fetch(url, { ...options, method, body });
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.includes("json") && text !== "";
  if (isJson && response.ok) checkResponse(method, url, text);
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
