import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { CACHE, shoal } from '../../harness.ts';
import type { ScaleCase } from '../case.ts';
import { scaleCase as lanes } from './lanes.ts';

const MODEL = `${CACHE}/harbour-lanes`;

/** The days of the lanes case, scored against the lanes of the first. */
export const scaleCase: ScaleCase = {
  ...lanes,
  async jobFile(size) {
    if (!existsSync(`${MODEL}/summary.json`)) {
      const [firstDay] = (await lanes.jobFile(lanes.size)).input;
      const [program, ...words] = shoal('lanes', firstDay, '--no-report', '--out', MODEL);
      execFileSync(program, words);
    }
    const { input } = await lanes.jobFile(size);
    return { job: 'anomalies', input, options: { model: `${MODEL}/model.json` } };
  },
};
