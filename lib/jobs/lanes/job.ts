// From AIS reports to lanes and anchorages, by DBSCANSD: DBSCAN in which moving neighbours also agree in speed and
// course. Read turns the input into chunks of columns. Tracks and Thin mark the reports that count, while Voyages and
// Gauge measure the traffic for --auto. Partition cuts space into overlapping tiles, holding back most reports of very
// dense cells; Probe and Recall send those that matter after all. Cluster runs DBSCANSD on each tile, and Stitch joins
// the clusters that span tiles. Attach adds the thinned reports, Sift finds the stubs, and Label writes points.csv.
// Summarise and Cover reduce lanes to gravity vectors and stops to samples, and Survey draws a picture of all traffic.
// Model writes these as model.json, with the table and the map of the clusters.

import { MAP_FILE, MODEL_FILE } from '../../traffic/model.ts';
import type { Job } from '../../workflow/job.ts';
import { demo } from './demo.ts';
import { documents } from './documents.ts';
import { CLUSTERS_FILE, POINTS_FILE } from './files.ts';
import { CHOSEN, jobOptions, resolveOptions } from './options.ts';
import { attach, shuffleLabels, shuffleThinned, sift } from './stages/attach-sift.ts';
import { cluster, stitch } from './stages/cluster-stitch.ts';
import { gauge } from './stages/gauge.ts';
import { label } from './stages/label.ts';
import { writeModel } from './stages/model.ts';
import { partition, shuffleTiles } from './stages/partition.ts';
import { probe, recall, shuffleRecalled } from './stages/probe-recall.ts';
import { read } from './stages/read.ts';
import { cover, shuffleBands, summarise } from './stages/summarise-cover.ts';
import { shuffleWeeks, survey } from './stages/survey.ts';
import { shuffleCounted, shuffleTracks, thin, tracks, voyages } from './stages/thin.ts';

export const lanes: Job<'lanes', typeof jobOptions> = {
  name: 'lanes',
  description: 'shipping lanes and anchorages from AIS (DBSCANSD)',
  examples: [
    'shoal lanes AIS_2024_01_01.zip --auto',
    'shoal lanes harbour/ --eps 500m --min-points 8 --max-speed-diff 3 --max-course-diff 15',
    'shoal lanes fleet.parquet --columns sog=knots,cog=track,id=ship',
  ],
  options: jobOptions,
  chooses: CHOSEN,
  resolve: resolveOptions,
  files: [POINTS_FILE, CLUSTERS_FILE, MAP_FILE, MODEL_FILE],
  columnKinds: {
    integer: ['row', 'cluster', 'points', 'vessels'],
    number: ['lat', 'lon', 'sog', 'cog', 'speed', 'course', 'west', 'south', 'east', 'north', 'length_m', 'width_m'],
  },
  stages: [
    ...[read, tracks, shuffleTracks, voyages, thin, gauge, shuffleCounted],
    ...[partition, shuffleTiles, probe, recall, shuffleRecalled],
    ...[cluster, stitch, shuffleThinned, attach, shuffleLabels, sift, label],
    ...[shuffleBands, summarise, cover],
    ...[shuffleWeeks, survey, writeModel],
  ],
  documents,
  report: () => import('./report/data.ts'),
  demo,
};
