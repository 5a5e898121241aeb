import { expect, test } from "vitest";
import { Network, PrivateAddress } from "./network.js";

const resolvingTo = (...addresses) =>
  new Network(false, async () => addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 })));

// The resolver is a fake and nothing is sent, so these make no connection.
test.each([
  ...["127.0.0.1", "0.0.0.0", "10.0.0.1", "172.16.0.1", "192.168.0.1", "169.254.0.1", "100.64.0.1", "224.0.0.1"],
  ...["::1", "::", "fd00::1", "fe80::1", "::ffff:127.0.0.1", "::127.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"],
])("another tenant's receiver may not use a host that has %s among its addresses", async (address) => {
  const url = new URL("https://hooks.test/");
  await expect(resolvingTo("93.184.215.14", address).addressesOf(url)).rejects.toThrow(PrivateAddress);
  expect(await resolvingTo("93.184.215.14", "2606:2800::1").addressesOf(url)).toHaveLength(2);
});
