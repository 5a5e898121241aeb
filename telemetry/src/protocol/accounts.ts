import { bool, int64, list, struct, text, uint32, uuid } from "./layout.js";

const nothing = struct({});
const byId = struct({ account_id: uuid });
const outcome = struct({ success: bool, message: text });

const account = struct({
  version: uint32,
  modified_by: text,
  id: uuid,
  username: text,
  password_hash: text,
  password_salt: text,
  totp_secret: text,
  email: text,
  is_admin: bool,
});

const loginInfo = struct({
  account_id: uuid,
  last_ip: text,
  last_attempt_ip: text,
  failed_logins: uint32,
  locked: bool,
  last_login: int64,
  online: bool,
});

/** The account requests: each one's type, and the layouts of its payload and of its response's. */
export const ACCOUNT_MESSAGES = {
  create: {
    type: 0x2001,
    request: struct({
      username: text,
      password: text,
      totp_secret: text,
      email: text,
      modified_by: text,
      is_admin: bool,
    }),
    response: byId,
  },
  list: {
    type: 0x2003,
    request: struct({ offset: uint32, limit: uint32 }),
    response: struct({ total: uint32, accounts: list(account) }),
  },
  login: {
    type: 0x2005,
    request: struct({ username: text, password: text }),
    response: struct({ success: bool, message: text, account_id: uuid, username: text, is_admin: bool }),
  },
  unlock: { type: 0x2007, request: byId, response: outcome },
  delete: { type: 0x2009, request: byId, response: outcome },
  listLogins: { type: 0x200b, request: nothing, response: list(loginInfo) },
  logout: { type: 0x200d, request: byId, response: outcome },
  createFirstAdmin: {
    type: 0x200f,
    request: struct({ username: text, password: text, email: text }),
    response: struct({ success: bool, message: text, account_id: uuid }),
  },
  bootstrapStatus: { type: 0x2011, request: nothing, response: struct({ is_in_bootstrap_mode: bool, message: text }) },
  lock: { type: 0x2013, request: byId, response: outcome },
};
