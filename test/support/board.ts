import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { planOf, step } from './plans.ts';
import { awsError, onCall } from './proxy.ts';

/** Starts `clanker ui` in a world. */
export async function openBoard(w, ...flags) {
  const child = w.clanker(['ui', '--no-open', ...flags]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const { value: address } = await createInterface({ input: child.stdout })[Symbol.asyncIterator]().next();
  if (!address) throw new Error((await child).stderr);
  const url = new URL(address);
  const token = url.searchParams.get('token');
  /** Everything that the board has sent. */
  const sent = [];
  const send = (path, { headers = { authorization: `Bearer ${token}` }, body } = {}) =>
    new Promise((resolve, reject) => {
      const options = { method: body ? 'POST' : 'GET', headers: { 'content-type': 'application/json', ...headers } };
      request(url.origin + path, { ...options, agent: false }, async (reply) => {
        sent.push(await text(reply));
        resolve({ status: reply.statusCode, headers: reply.headers, text: sent.at(-1) });
      })
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
  const api = async (path, body) => JSON.parse((await send(`/api/${path}`, { body })).text);
  /** The list, once every journal has been read. */
  const list = async (query = '') => {
    const found = await api(`runs${query}`);
    return found.unread === 0 ? found : sleep(200).then(() => list(query));
  };
  return { address, url, token, child, sent, send, api, list };
}

/** Stops a run at a step whose reply was lost, and whose effect no look-up can find. */
export async function stopInDoubt(w, fields = {}) {
  const plan = planOf(
    [
      step('sns create-topic --name news', { TOPIC: '$.TopicArn' }),
      step('sns publish --topic-arn <TOPIC> --message hello', { MESSAGE: '$.MessageId' }),
      'sqs create-queue --queue-name after --tags message=<MESSAGE>',
    ],
    { id: 'doubt', summary: 'Announce the release', ...fields },
  );
  w.proxy.fault = onCall('Publish', (_, forward) => forward().then(() => 'drop'));
  return { plan, run: (await w.apply(plan)).result.run };
}

/** Stops a run at a fix that needs approval: an internet gateway for a public load balancer. */
export async function stopAtFix(w) {
  const subnet = (name, zone, third) =>
    step(`ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.${third}.0/24 --availability-zone us-east-1${zone}`, {
      [name]: '$.Subnet.SubnetId',
    });
  const plan = planOf(
    [
      step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
      subnet('A', 'a', 1),
      subnet('B', 'b', 2),
      'elbv2 create-load-balancer --name web --subnets <A> <B>',
    ],
    { id: 'fix', summary: 'A public load balancer' },
  );
  const refuse = async (call) => {
    const { VpcId } = (await w.aws('ec2 describe-vpcs')).Vpcs.at(-1);
    return awsError(call, 400, 'InvalidSubnet', `VPC ${VpcId} has no internet gateway`);
  };
  w.proxy.fault = onCall('CreateLoadBalancer', refuse, Infinity);
  const { run } = (await w.apply(plan)).result;
  w.proxy.fault = undefined;
  return { plan, run };
}

/** Holds the first call of an action. Gives the function that lets it go on. */
export const holdAt = (w, action) =>
  new Promise((arrived) => {
    w.proxy.fault = onCall(action, () => new Promise((resume) => arrived(() => resume())));
  });
