// A program that does not use Logferry. It sends itself one request, and then crashes on purpose.
import { once } from "node:events";
import { createServer } from "node:http";

const server = createServer((request, response) => {
  console.log("Greeting", request.url.slice(1));
  response.end("Hello\n");
});
await once(server.listen(0, "127.0.0.1"), "listening");

await fetch(`http://127.0.0.1:${server.address().port}/ann`);
throw new Error("Crashed on purpose");
