import { stringifyJson } from "@logferry/logging/internal";
import { runInSlices, type Steps } from "../load/time-slices.js";

const CHUNK_CHARACTERS = 64 * 1024;

/** An answer as the bytes of its JSON. Only its lists can be long, so those are written an item at a time. */
export function encodeResponse(answer: object): Buffer | Promise<Buffer> {
  const hasItems = Object.values(answer).some((value) => Array.isArray(value) && value.length > 0);
  return hasItems ? runInSlices(encodeInSteps(answer)) : Buffer.from(stringifyJson(answer));
}

function* encodeInSteps(answer: object): Steps<Buffer> {
  const chunks: Buffer[] = [];
  let text = "";
  for (const piece of piecesOf(answer)) {
    text += piece;
    if (text.length < CHUNK_CHARACTERS) continue;
    chunks.push(Buffer.from(text));
    text = "";
    yield;
  }
  return Buffer.concat([...chunks, Buffer.from(text)]);
}

function* piecesOf(answer: object): Generator<string> {
  const members = Object.entries(answer).filter(([, value]) => value !== undefined);
  for (const [place, [name, value]] of members.entries()) {
    yield `${place === 0 ? "{" : ","}${JSON.stringify(name)}:`;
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
