import { stringifyJson } from "@logferry/logging/internal";
import { runInSlices, type Steps } from "../load/time-slices.js";

const CHUNK_CHARACTERS = 64 * 1024;

/** Encodes a response as JSON. Its arrays can be long, so they are encoded in time slices, an item at a time. */
export function encodeResponse(response: object): Buffer | Promise<Buffer> {
  const hasItems = Object.values(response).some((value) => Array.isArray(value) && value.length > 0);
  return hasItems ? runInSlices(encodeInSteps(response)) : Buffer.from(stringifyJson(response));
}

function* encodeInSteps(response: object): Steps<Buffer> {
  const chunks: Buffer[] = [];
  let text = "";
  for (const piece of piecesOf(response)) {
    text += piece;
    if (text.length < CHUNK_CHARACTERS) continue;
    chunks.push(Buffer.from(text));
    text = "";
    yield;
  }
  return Buffer.concat([...chunks, Buffer.from(text)]);
}

function* piecesOf(response: object): Generator<string> {
  const members = Object.entries(response).filter(([, value]) => value !== undefined);
  for (const [position, [name, value]] of members.entries()) {
    yield `${position === 0 ? "{" : ","}${JSON.stringify(name)}:`;
    if (!Array.isArray(value)) {
      yield stringifyJson(value);
      continue;
    }
    yield "[";
    for (const [index, item] of value.entries()) yield (index === 0 ? "" : ",") + stringifyJson(item ?? null);
    yield "]";
  }
  yield "}";
}
