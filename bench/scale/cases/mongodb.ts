import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SECRET_VARIABLE } from '../../../lib/sinks/mongo/uri.ts';
import type { ScaleCase } from '../case.ts';
import { scaleCase as points } from './regions-points.ts';

const URI = process.env.SHOAL_BENCH_MONGO_URI;

/** Steps get the URI as a Lambda does, so a server on loopback stands in for Secrets Manager. */
async function withSecret<T>(work: () => Promise<T>): Promise<T> {
  const secrets = createServer((_, response) => response.end(JSON.stringify({ SecretString: URI })));
  await once(secrets.listen(0, '127.0.0.1'), 'listening');
  Object.assign(process.env, {
    [SECRET_VARIABLE]: 'arn:aws:secretsmanager:us-east-1:000000000000:secret:scale',
    AWS_ENDPOINT_URL: `http://127.0.0.1:${(secrets.address() as AddressInfo).port}`,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_ACCESS_KEY_ID: 'none',
    AWS_SECRET_ACCESS_KEY: 'none',
  });
  try {
    return await work();
  } finally {
    delete process.env[SECRET_VARIABLE];
    secrets.close();
  }
}

/** Each point becomes a document. */
export const scaleCase: ScaleCase = {
  ...points,
  size: 300_000,
  lacks: URI ? undefined : 'set SHOAL_BENCH_MONGO_URI to a database that it may fill',
  around: withSecret,
};
