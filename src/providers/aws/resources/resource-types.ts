import type { Catalog } from '../cli/catalog.ts';
import { titleOf } from './client.ts';
import type { ResourceType } from './definition.ts';
import { derive } from './derive.ts';
import { APIS } from './types/apis.ts';
import { APPLICATIONS } from './types/applications.ts';
import { CLOUDFRONT } from './types/cloudfront.ts';
import { COGNITO } from './types/cognito.ts';
import { CONTAINERS } from './types/containers.ts';
import { DATABASES } from './types/databases.ts';
import { IAM } from './types/iam.ts';
import { IAM_POLICIES } from './types/iam-policies.ts';
import { INSTANCES } from './types/instances.ts';
import { LAMBDA } from './types/lambda.ts';
import { LOAD_BALANCERS } from './types/load-balancers.ts';
import { MESSAGING } from './types/messaging.ts';
import { MONITORING } from './types/monitoring.ts';
import { NETWORK_LINKS } from './types/network-links.ts';
import { ROUTE53 } from './types/route53.ts';
import { S3 } from './types/s3.ts';
import { SECRETS } from './types/secrets.ts';
import { SECURITY_GROUPS } from './types/security-groups.ts';
import { STORAGE } from './types/storage.ts';
import { TAGS } from './types/tags.ts';
import { VPC } from './types/vpc.ts';
import { WAF } from './types/waf.ts';

const ALL: ResourceType[] = [
  ...[
    APIS,
    APPLICATIONS,
    CLOUDFRONT,
    COGNITO,
    CONTAINERS,
    DATABASES,
    IAM,
    IAM_POLICIES,
    INSTANCES,
    LAMBDA,
    LOAD_BALANCERS,
  ],
  ...[MESSAGING, MONITORING, NETWORK_LINKS, ROUTE53, S3, SECRETS, SECURITY_GROUPS, STORAGE, TAGS, VPC, WAF],
].flat();

function titlesOf({ form, service, title, definition }: ResourceType): string[] {
  const deletedBy = form === 'entries' ? undefined : definition.deletedBy;
  return [title, ...(definition.alsoBy ?? []), ...(deletedBy ? [titleOf(service, deletedBy)] : [])];
}

export const TYPES_BY_TITLE = new Map(ALL.flatMap((type) => titlesOf(type).map((title) => [title, type])));

export const resourceTypeOf = (title: string, catalog: Catalog | undefined): ResourceType | undefined =>
  TYPES_BY_TITLE.get(title) ?? (catalog && derive(title, catalog));

/** EC2's word for the type of what a command makes, if that is tagged so as to be found again. */
export const markerOf = (type: ResourceType | undefined): string | undefined =>
  type?.form === 'resource' ? type.definition.marker : undefined;
