import type { NoticeType } from '../../base/config/notify.ts';
import { discord } from './discord.ts';
import type { Service } from './service.ts';
import { slack } from './slack.ts';
import { teams } from './teams.ts';
import { telegram } from './telegram.ts';

const webhook: Service = { request: (notice, { url }) => ({ url, body: notice }) };

export const SERVICES: Record<NoticeType, Service> = { webhook, slack, discord, teams, telegram };
