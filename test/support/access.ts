import { request } from "./http.js";

export const PASSWORD = "correct horse";

/** Calls the API of a collector with a token, or with none. */
export function apiOf(url, token) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  return (method, path, json) => request(`${url}/api/v1/${path}`, { method, headers, json });
}

export async function createToken(api, fields) {
  const { status, body } = await api("POST", "tokens", fields);
  if (status !== 200) throw new Error(body.message);
  return body;
}

export async function createAccount(api, username, fields) {
  const { status, body } = await api("POST", "accounts", { username, password: PASSWORD, ...fields });
  if (status !== 200) throw new Error(body.message);
  return body;
}

/** Secures an open collector, and returns its admin's token and API. */
export async function secure(url) {
  const { token } = await createToken(apiOf(url), { scope: "admin", name: "root" });
  return { token, admin: apiOf(url, token) };
}

/** Bytes as the account layouts give them: a string as its length and UTF-8, a boolean as a byte, and hex as it is. */
export function bytes(...fields) {
  const encode = (field) => {
    if (typeof field === "boolean") return Buffer.of(Number(field));
    if (typeof field === "number") return Buffer.from(field.toString(16).padStart(8, "0"), "hex");
    if (typeof field !== "string") return Buffer.from(field.hex.replaceAll("-", ""), "hex");
    const text = Buffer.from(field);
    return Buffer.concat([Buffer.of(text.length >> 8, text.length & 0xff), text]);
  };
  return Buffer.concat(fields.map(encode));
}
