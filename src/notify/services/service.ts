import type { Notice } from '../notice.ts';

export interface Address {
  url: URL;
  chatId?: string | number;
}

export interface Service {
  request(notice: Notice, address: Address): { url: URL; body: object };
  /** For a service that reports some failures in the body of a 200. */
  statusIn?(body: string): number | undefined;
}
