/** What collectors tell one another. PostgreSQL limits a message to 8,000 bytes. */
export interface Topics {
  /** Not sent, but heard when messages may have been missed. */
  reconnected: object;
  /** Credentials were created or ended. */
  access: object;
}
