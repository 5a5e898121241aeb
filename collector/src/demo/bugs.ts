// The simulated shop's bugs, which fill the demo's error groups. Each sets a fingerprint, because its stack in the
// generated history differs from its stack in the running shop, and would otherwise form a second group.

class GatewayTimeout extends Error {
  override name = "GatewayTimeout";
}

/** Throws for a coupon that has expired. */
export function applyCoupon(code: string): number {
  const coupons = new Map([["WINTER", { percent: 10 }]]);
  try {
    return (coupons.get(code) as { percent: number }).percent;
  } catch (error) {
    throw Object.assign(error as Error, { fingerprint: "expired coupon" });
  }
}

/** Throws an error that has a cause. */
export function abandonCharge(): never {
  const cause = new GatewayTimeout("The card gateway timed out after 400 ms");
  throw Object.assign(new Error("The card was not charged", { cause }), { fingerprint: "abandoned charge" });
}
