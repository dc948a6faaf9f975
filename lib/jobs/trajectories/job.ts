import { store } from '../../store/store.ts';
import type { Job } from '../../workflow/job.ts';
import { packBlocks, partition, shuffleTracks } from './block-stages.ts';
import { closure } from './closure-stage.ts';
import { cluster, shuffleRows, writeTables } from './cluster-stages.ts';
import { cityTrips } from './demo.ts';
import { documents } from './documents.ts';
import { selectTracks, shuffleMaps, writeMaps } from './map-stages.ts';
import { resolveOptions, trajectoriesOptions } from './options.ts';
import { pairBlocks } from './pair-stage.ts';
import { assembleTracks, readPoints, shuffleLogs } from './read-stages.ts';
import { isLabelsFile } from './reader.ts';
import { components, relate, shufflePairs } from './relation-stages.ts';
import { FILES } from './tables.ts';

export const trajectories: Job<'trajectories', typeof trajectoriesOptions> = {
  name: 'trajectories',
  description: 'groups of similar trips (LCSS and fuzzy transitive closure)',
  examples: [
    'shoal trajectories Geolife/Data --eps 100m --alpha 0.8',
    'shoal trajectories taxis/ --split-gap 20min --window 30min --clock time-of-day',
    'shoal trajectories rides/*.gpx --normalize longer --t-norm product --closure smart',
  ],
  options: trajectoriesOptions,
  resolve: resolveOptions,
  ignores: isLabelsFile,
  files: Object.values(FILES),
  stages: [
    ...[readPoints, shuffleLogs, assembleTracks],
    ...[partition, shuffleTracks, packBlocks, pairBlocks],
    ...[components, shufflePairs, relate, closure],
    ...[cluster, shuffleRows, writeTables],
    ...[selectTracks, shuffleMaps, writeMaps],
  ],
  report: () => import('./report.ts'),
  documents,
  async demo(folder) {
    await store.write(`${folder}/trips.csv`, cityTrips(400, 150));
    return { input: [`${folder}/trips.csv`], options: {} };
  },
};
