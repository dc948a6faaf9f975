import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

/** Together they take as long as all the others. */
const LONG = ['e2e/{package,workflow,report}.test.ts'];

export default defineConfig({
  test: {
    dir: 'test',
    projects: [
      { extends: true, test: { name: 'quick', include: ['**/*.test.ts'], exclude: LONG } },
      { extends: true, test: { name: 'long', include: LONG } },
    ],
    setupFiles: ['test/support/setup.ts'],
    // Vitest would leave a core idle, which on two cores doubles the time.
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Node runs the sources itself, as it does in a worker thread, and faster than through a transform.
    server: { deps: { external: [/\/(lib|cdk|dist)\/.*\.[jt]s$/] } },
    env: {
      // Nothing may look for AWS beyond loopback. Tests that need a service point these at their own.
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_ACCESS_KEY_ID: 'testing',
      AWS_SECRET_ACCESS_KEY: 'testing',
      AWS_REGION: 'us-east-1',
      AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
      CDK_DISABLE_CLI_TELEMETRY: 'true',
      SHOAL_MONGO_URI: '',
      // Else every test file, thread and command strips and compiles the same sources again.
      NODE_COMPILE_CACHE: resolve('.cache/compiled'),
    },
  },
});
