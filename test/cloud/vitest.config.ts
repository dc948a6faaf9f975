// `npm run test:cloud`. It needs Python, so `npm test` leaves it out.
import { defineConfig } from 'vitest/config';
import config from '../../vitest.config.ts';

export default defineConfig({
  test: {
    ...config.test,
    projects: undefined,
    dir: 'test/cloud',
    include: ['*.cloud.ts'],
    setupFiles: ['test/support/setup.ts'],
    globalSetup: ['test/cloud/deploy.ts'],
    reporters: ['verbose'],
    testTimeout: 600_000,
  },
});
