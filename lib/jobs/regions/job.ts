import type { Job } from '../../workflow/job.ts';
import { assembleStage } from './assemble.ts';
import { assignStage, FEATURES_FILE } from './assign.ts';
import { atlas } from './atlas.ts';
import { documents } from './documents.ts';
import { readRegions } from './given-regions.ts';
import { locateStages } from './locate.ts';
import { nodeLookup, wayLookup } from './members.ts';
import { regionsOptions, resolveOptions } from './options.ts';
import { COUNTS_FILE, MAP_FILE, rank } from './results.ts';
import { scan } from './scan.ts';

export const regions: Job<'regions', typeof regionsOptions> = {
  name: 'regions',
  description: 'features per municipality, or per any polygon (point in polygon)',
  examples: [
    'shoal regions zuid-holland.osm.pbf --preset breweries',
    'shoal regions belgium.osm.pbf --where amenity=cafe,amenity=bar --admin-level 6',
    'shoal regions points.csv --regions municipalities.geojson --name-field statnaam',
  ],
  options: regionsOptions,
  resolve: resolveOptions,
  files: [COUNTS_FILE, FEATURES_FILE, MAP_FILE],
  stages: [
    readRegions,
    scan,
    ...wayLookup.stages,
    ...nodeLookup.stages,
    assembleStage,
    atlas,
    ...locateStages,
    assignStage,
    rank,
  ],
  documents,
  report: () => import('./report.ts'),
  demo: async (folder) => (await import('./demo.ts')).writeDemo(folder),
};
