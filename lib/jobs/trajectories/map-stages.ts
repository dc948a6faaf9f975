// The results that have geometry: routes.geojson, tracks.geojson, and the report's sample.

import { balancedRuns, range, sumOf } from '../../core/arrays.ts';
import type { Edges } from '../../graph/spanning-forest.ts';
import { COLLECTION_END, COLLECTION_START } from '../../sinks/geojson.ts';
import { readEach } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { type Block, loadColumns, readParts, writeBlock } from '../../workflow/exchange.ts';
import { packValue, unpackValue } from '../../workflow/scratch.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { textAt } from '../../workflow/texts.ts';
import type { Register } from './block-stages.ts';
import { type Clusters, writeTables } from './cluster-stages.ts';
import { trackLine } from './features.ts';
import type { Points } from './logs.ts';
import type { Options } from './options.ts';
import type { Tracks } from './pack.ts';
import { chooseSample, pointsPerTrack, type SampledTrack, thinned } from './sample.ts';
import { partitioned, type Source, sourcesOf } from './sources.ts';
import { FILES } from './tables.ts';

type MapFile = 'routes' | 'tracks';
type Sketch = [number: number, line: Float64Array];

interface Selection extends Source {
  /** For each file, the share of it that each track goes to. */
  sharesOf: Uint32Array[];
  sampled: number[];
}

interface Maps {
  files: { file: MapFile; shares: number }[];
  sketchPoints: number;
}

const TASK_POINTS = [150_000, 1_000_000] as const;

const loadTables = (tables: { register: Piece; clusters: Piece }): Promise<[Register, Clusters]> =>
  Promise.all([loadColumns<Register>(tables.register), loadColumns<Clusters>(tables.clusters)]);

export const selectTracks: Stage<Options, Selection, { block: Block; sketches: Piece }, Maps> = {
  name: 'SelectTracks',
  async plan(context) {
    const [{ numbers, lengths }, clusters] = await loadTables(await context.sharedOf(writeTables));
    const lengthOf = (track: number): number => lengths[track];
    const wanted: MapFile[] = context.options.tracks ? ['routes', 'tracks'] : ['routes'];
    const files = wanted.map((file) => {
      const tracks = file === 'routes' ? Array.from(clusters.medoids) : range(lengths.length);
      const runs = balancedRuns(tracks, context.tasksFor(sumOf(tracks, lengthOf), ...TASK_POINTS), lengthOf);
      const shareOf = new Uint32Array(lengths.length).fill(runs.length);
      for (const [share, run] of runs.entries()) for (const track of run) shareOf[track] = share;
      return { file, shares: runs.length, shareOf };
    });
    const sample = chooseSample(clusters);
    const tasks = (await sourcesOf(context, numbers)).map((source) => ({
      ...source,
      sharesOf: files.map(({ shareOf }) => source.numbers.map((track) => shareOf[track])),
      sampled: range(source.numbers.length).filter((index) => sample.has(source.numbers[index])),
    }));
    const sketchPoints = pointsPerTrack([...sample].map(lengthOf));
    return { tasks, shared: { files: files.map(({ file, shares }) => ({ file, shares })), sketchPoints } };
  },
  async task(context, { numbers, sharesOf, sampled, ...source }, { files, sketchPoints }) {
    const points = await loadColumns<Points>(source.points);
    function* parts(): Generator<Tracks | undefined> {
      for (const [index, { shares }] of files.entries()) yield* partitioned(points, numbers, sharesOf[index], shares);
    }
    const sketches = sampled.map((index): Sketch => [numbers[index], thinned(points, index, sketchPoints)]);
    return {
      block: await writeBlock(context, 'tracks', parts()),
      sketches: await context.save('sketches', packValue(sketches)),
    };
  },
};

export const shuffleMaps = shuffleStage<Options>('ShuffleMaps', async (context) =>
  (await context.resultsOf(selectTracks)).map(({ block }) => block),
);

interface MapShare {
  file: MapFile;
  pieces: Piece[];
  isFirst: boolean;
  isLast: boolean;
}

export const writeMaps: Stage<Options, MapShare, void, { register: Piece; clusters: Piece }> = {
  name: 'WriteMaps',
  async plan(context) {
    const [{ files }, partitions] = await Promise.all([
      context.sharedOf(selectTracks),
      partitionsOf(context, shuffleMaps),
    ]);
    const tasks = files.flatMap(({ file, shares }) =>
      partitions
        .splice(0, shares)
        .map((pieces, share) => ({ file, pieces, isFirst: share === 0, isLast: share === shares - 1 })),
    );
    return { tasks, shared: await context.sharedOf(writeTables) };
  },
  async task(context, { file, pieces, isFirst, isLast }, tables) {
    const [[register, { clusterOf, sizes }], parts] = await Promise.all([
      loadTables(tables),
      readParts<Tracks>(pieces),
    ]);
    const tracks = parts.flatMap((part) => Array.from(part.numbers, (number, index) => ({ part, index, number })));
    tracks.sort((a, b) => (file === 'routes' ? clusterOf[a.number] - clusterOf[b.number] : a.number - b.number));
    function* lines(): Generator<Uint8Array> {
      if (isFirst) yield COLLECTION_START;
      for (const [place, { part, index, number }] of tracks.entries()) {
        const cluster = clusterOf[number];
        const about = {
          trajectory: textAt(register, number),
          cluster,
          ...(file === 'routes' && { trajectories: sizes[cluster] }),
        };
        yield trackLine(part, index, about, isFirst && place === 0);
      }
      if (isLast) yield COLLECTION_END;
    }
    await context.output(FILES[file], lines());
  },
};

export interface TrackSample {
  /** All trajectories, sampled or not. */
  total: number;
  /** In input order: at most 3,000, with at most 120,000 points between them. */
  tracks: SampledTrack[];
  /** The rows of hierarchy.csv, over all trajectories, by their numbers. */
  hierarchy: Edges;
}

/** For a stage after the job's own. */
export async function sampleOfTracks(context: PlanContext<unknown>): Promise<TrackSample> {
  const [tables, selected] = await Promise.all([context.sharedOf(writeTables), context.resultsOf(selectTracks)]);
  const [register, { clusterOf, sizes, medoids }] = await loadTables(tables);
  const sketches = await readEach(selected, (result) => unpackValue<Sketch[]>(result.sketches));
  const tracks = sketches.flat().map(([number, line]) => ({
    number,
    name: textAt(register, number),
    cluster: clusterOf[number],
    clusterSize: sizes[clusterOf[number]],
    isMedoid: medoids[clusterOf[number]] === number,
    points: register.lengths[number],
    line,
  }));
  tracks.sort((a, b) => a.number - b.number);
  return { total: clusterOf.length, tracks, hierarchy: await loadColumns<Edges>(tables.forest) };
}
