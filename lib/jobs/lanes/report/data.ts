import { pick } from '../../../core/arrays.ts';
import { counted, grouped } from '../../../core/words.ts';
import type { Findings } from '../../../report/content.ts';
import { busyFrameOf, type Density, densityOf } from '../../../report/density.ts';
import type { ReportSource } from '../../../report/reporter.ts';
import { type Sketch, sketchOf } from '../../../report/sketch.ts';
import type { Position } from '../../../sinks/geojson.ts';
import { readEach } from '../../../store/store.ts';
import { busiestFirst } from '../../../traffic/model.ts';
import { clustersOf, type DrawnCluster } from '../../../traffic/report/clusters.ts';
import { concatColumns } from '../../../workflow/columns.ts';
import { loadColumns } from '../../../workflow/exchange.ts';
import { POINTS_FILE } from '../files.ts';
import type { Options } from '../options.ts';
import { allNoiseAdvice } from '../stages/findings.ts';
import { type Drawn, label } from '../stages/label.ts';
import { compassPointOf, lengthText } from './words.ts';

const POINTS_BYTES = 1_500_000;
const MOST_NOISE = 5000;
const MOST_DRAWN = 150_000;
const FRAMING_REPORTS = 5000;

export interface LanesData {
  clusters: DrawnCluster[];
  noise: Sketch;
  traffic: Density;
}

async function trafficOf({ context, most }: ReportSource<Options>): Promise<Drawn> {
  const pieces = (await context.resultsOf(label)).flatMap(({ drawn }) => drawn ?? []);
  return everyFew(concatColumns(await readEach(pieces, (piece) => loadColumns<Drawn>(piece))), most(MOST_DRAWN));
}

function everyFew({ lats, lons }: Drawn, most: number): Drawn {
  const stride = Math.ceil(lats.length / most);
  if (stride <= 1) return { lats, lons };
  const rows = new Uint32Array(Math.ceil(lats.length / stride)).map((_, kept) => kept * stride);
  return { lats: pick(lats, rows), lons: pick(lons, rows) };
}

function busiestOf(ranked: readonly DrawnCluster[]): string {
  const lane = ranked.find(({ kind }) => kind === 'moving');
  if (!lane) return '';
  const traffic = lane.vessels ? counted(lane.vessels, 'vessel') : counted(lane.points, 'report');
  return ` The busiest lane runs ${lengthText(lane.length_m)} to the ${compassPointOf(lane.course)}, with ${traffic}.`;
}

export async function findingsOf(source: ReportSource<Options>): Promise<Findings<LanesData>> {
  const { context, files, facts, used } = source;
  const { lanes, stops, noise: noiseCount } = facts as { lanes: number; stops: number; noise: number };
  const [clusters, points, traffic] = await Promise.all([
    clustersOf(files),
    files.rows(POINTS_FILE, 'spread', POINTS_BYTES, { marker: ',noise,-1', most: MOST_NOISE }),
    trafficOf(source),
  ]);
  const noise = points.items.map(({ lon, lat }): Position => [Number(lon), Number(lat)]);
  const ranked = clusters.items.toSorted(busiestFirst);
  const omissions = [
    !clusters.isWhole &&
      `It has the largest ${grouped(clusters.items.length)} of the ${grouped(lanes + stops)} clusters.`,
    traffic.lats.length < used &&
      `The density is drawn from ${grouped(traffic.lats.length)} of the ${grouped(used)} reports.`,
    noise.length < noiseCount &&
      `It has ${grouped(noise.length)} of the ${grouped(noiseCount)} noise reports in ${POINTS_FILE}.`,
  ];
  return {
    title: 'Shipping lanes and anchorages',
    headline: `${counted(lanes, 'lane')} and ${counted(stops, 'anchorage')}.${busiestOf(ranked)}`,
    figures: [
      ['lanes', lanes],
      ['anchorages', stops],
      ['noise reports', noiseCount],
    ],
    frame: busyFrameOf(everyFew(traffic, FRAMING_REPORTS)),
    omissions: omissions.filter((omission) => omission !== false),
    advice: lanes + stops === 0 ? allNoiseAdvice(context.options, facts.stubs as number) : undefined,
    data: { clusters: ranked, noise: sketchOf(noise.flat()), traffic: densityOf(traffic) },
  };
}
