import { createHash, randomBytes, type ScryptOptions, scrypt, timingSafeEqual } from "node:crypto";
import { Secret, TOTP } from "otpauth";

// Uses 32 MB for each hash. A stored hash includes its parameters, so these can be raised later.
const COST = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;

/** The secret of a new token or session. Its prefix lets a scanner find one that has leaked. */
export function newSecret(): string {
  return `lf_${randomBytes(24).toString("hex")}`;
}

/** The stored form of a secret. A fast hash is enough, since secrets are random. */
export function hashSecret(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

/** The stored form of a password: `scrypt$N$r$p$salt$key`. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  return ["scrypt", COST.N, COST.r, COST.p, salt, (await derive(password, salt, COST)).toString("base64url")].join("$");
}

/** Whether a password matches a hash. With no hash it fails, but takes as long, so timing does not reveal usernames. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = "", key] = hash?.split("$") ?? [];
  const derived = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
  return key !== undefined && timingSafeEqual(derived, Buffer.from(key, "base64url"));
}

/** The 30-second TOTP step of a code, if that is the current step or an adjacent one. */
export function totpStepOf(secret: string, code: string): number | undefined {
  const timestamp = Date.now();
  const delta = /^\d{6}$/.test(code)
    ? TOTP.validate({ token: code, secret: Secret.fromBase32(secret), timestamp, window: 1 })
    : null;
  return delta === null ? undefined : TOTP.counter({ timestamp }) + delta;
}

function derive(password: string, salt: string, cost: ScryptOptions): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they compose an accented letter.
    scrypt(password.normalize("NFKC"), salt, KEY_BYTES, { ...cost, maxmem: 2 ** 28 }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
