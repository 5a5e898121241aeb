import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:tls";
import { expect, onTestFinished, test, vi } from "vitest";
import { Certificate } from "../../collector/dist/server/tls.js";
import { selfSigned } from "../support/certificates.js";

const serialOf = (path) => new X509Certificate(readFileSync(path)).serialNumber;

async function servedSerial(server) {
  const socket = connect({ host: "127.0.0.1", port: server.address().port, rejectUnauthorized: false });
  await once(socket, "secureConnect");
  const { serialNumber } = socket.getPeerX509Certificate();
  socket.destroy();
  return serialNumber;
}

test("a renewed certificate is served within a minute, once its key has been renewed too", async () => {
  const [files, renewed] = [selfSigned("IP:127.0.0.1"), selfSigned("IP:127.0.0.1")];
  const oldSerial = serialOf(files.cert);
  const certificate = Certificate.of({ tlsCert: files.cert, tlsKey: files.key });
  const server = createServer(certificate.read(), (socket) => socket.on("error", () => {}));
  await once(server.listen(0, "127.0.0.1"), "listening");
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => {
    server.close();
    vi.useRealTimers();
  });
  certificate.reloadPeriodically(server);

  copyFileSync(renewed.cert, files.cert);
  vi.advanceTimersByTime(60_000);
  expect(await servedSerial(server)).toBe(oldSerial);

  copyFileSync(renewed.key, files.key);
  vi.advanceTimersByTime(60_000);
  expect(await servedSerial(server)).toBe(serialOf(renewed.cert));
});
