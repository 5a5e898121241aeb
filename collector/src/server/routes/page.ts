import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import { CollectorError } from "@logferry/telemetry";
import type { FastifyReply } from "fastify";
import type { Route } from "../route.js";

const FOLDER = new URL("../../../dist/web/", import.meta.url);
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

const POLICY = [
  "default-src 'none'",
  ...["script", "style", "img", "connect"].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy allowed, no string can ever be parsed as markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

async function send(reply: FastifyReply, path: string): Promise<Buffer> {
  const content = /^(assets\/)?\w[\w.-]*$/.test(path) && (await readFile(new URL(path, FOLDER)).catch(() => undefined));
  if (!content) throw new CollectorError("not_found", "There is no such file.");
  reply.headers({
    "content-type": `${TYPES[extname(path)]}; charset=utf-8`,
    "content-security-policy": POLICY,
    "referrer-policy": "same-origin",
  });
  // An asset's name holds the hash of its content.
  if (path.startsWith("assets/")) reply.header("cache-control", "max-age=31536000, immutable");
  return content;
}

/** The routes of the web page. They need no credentials, since the page contains no data and has the login form. */
export const PAGE_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/",
    summary: "The web page.",
    scope: "none",
    output: "text/html",
    handle: ({ reply }) => send(reply, "index.html"),
  },
  {
    method: "GET",
    url: "/assets/:file",
    summary: "A script, style sheet or image of the web page.",
    scope: "none",
    output: "text/html",
    handle: ({ request, reply }) => send(reply, `assets/${(request.params as { file: string }).file}`),
  },
];
