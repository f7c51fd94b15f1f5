/** What shared state needs of a cloud. Keys are relative to a prefix. */
export interface Bucket {
  get(key: string): Promise<{ text: string; version: string } | undefined>;
  /** Writes only over that version, or with none only where nothing is. Gives the new version, or undefined if it lost. */
  put(key: string, text: string, version: string | undefined): Promise<string | undefined>;
  list(prefix: string): Promise<{ key: string; version: string; writtenAt: number }[]>;
  /** A new key, and a form of it that only the key service can open. Both are base64. */
  makeKey(keyId: string): Promise<{ plain: string; wrapped: string }>;
  openKey(wrapped: string): Promise<string>;
}
