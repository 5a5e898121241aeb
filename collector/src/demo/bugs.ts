// The bugs of the simulated shop, for the demo's error groups.

class GatewayTimeout extends Error {
  override name = "GatewayTimeout";
}

/** Throws for a coupon that has expired. */
export function applyCoupon(code: string): number {
  const coupons = new Map([["WINTER", { percent: 10 }]]);
  return (coupons.get(code) as { percent: number }).percent;
}

/** Throws an error that has a cause. */
export function abandonCharge(): never {
  throw new Error("The card was not charged", {
    cause: new GatewayTimeout("The card gateway timed out after 400 ms"),
  });
}
