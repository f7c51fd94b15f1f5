import { own } from '../../../base/json.ts';

export const LIST_PRICES_FROM = 'December 2026 for us-east-1';

/** US dollars for one unit of each product that `deploy` makes, by the product's `id`. */
const LIST_PRICES: Record<string, number> = {
  // An hour.
  'Linux t3.micro': 0.0104,
  'Linux t3.small': 0.0208,
  'Linux t3.medium': 0.0416,
  'Linux t3.large': 0.0832,
  'Linux t3.xlarge': 0.1664,
  'Linux t3a.small': 0.0188,
  'Linux t3a.medium': 0.0376,
  'Linux m6i.large': 0.096,
  'Linux m7i.large': 0.1008,
  'Linux c6i.large': 0.085,
  'public IPv4': 0.005,
  'application load balancer': 0.0225,
  'network load balancer': 0.0225,
  'Fargate vCPU': 0.04048,
  'Fargate GB': 0.004445,
  'EKS cluster': 0.1,
  'PostgreSQL db.t4g.micro Single-AZ': 0.016,
  'MySQL db.t4g.micro Single-AZ': 0.016,
  'Redis cache.t4g.micro': 0.016,
  // A month.
  'EBS gp3': 0.08,
  'RDS gp3 Single-AZ': 0.115,
  secret: 0.4,
};

export const listPrice = (id: string): number | undefined => own(LIST_PRICES, id);
