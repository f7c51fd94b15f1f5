import type { NoticeEvent } from '../base/config/notify.ts';

export interface NextCommand {
  purpose: 'resolve' | 'resume' | 'show' | 'fix';
  command: string;
}

/** What is posted, with no secret left in it. A webhook gets exactly this, so a field may be added but never changed. */
export interface Notice {
  version: 1;
  event: NoticeEvent | 'test';
  kind: 'apply' | 'rollback' | 'update' | 'drift' | 'test';
  /** Our own words only. */
  title: string;
  at: string;
  run: string | null;
  plan: { id: string | null; summary: string | null } | null;
  target: { cloud: string; account: string; region: string; endpoint: string | null; sandbox: boolean } | null;
  by: { user: string; host: string; folder: string; via: 'cli' | 'mcp' };
  steps: { ran: number; left: number } | null;
  error: { code: string; message: string; hint: string | null; step: number | null } | null;
  /** Set while the run is still going, and waits for this to be answered. */
  question: string | null;
  drift: { step: number; resource: string; status: 'changed' | 'gone'; paths: string[] }[];
  commands: NextCommand[];
}
