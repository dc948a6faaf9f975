// The rules of --auto. Distances follow from how far vessels sail, which more traffic does not change. The counts follow
// from how busy the water is, and so grow with the traffic.
import { quantileOf, range, sumOf } from '../../../core/arrays.ts';
import { roundDistance, roundFigure } from '../../../core/units.ts';
import { counted, grouped } from '../../../core/words.ts';
import type { Rules } from '../../../traffic/rules.ts';
import { type Chooser, metresOf } from '../options.ts';
import { type Company, type FleetSample, sampleOfVoyages } from './traffic-scales.ts';

export const PROBES = 1000;

/** A voyage is traced in about so many steps. */
const STEPS_PER_VOYAGE = 150;
/** In metres: from a ship's length to under the mile that commonly separates the lanes of a scheme. */
const STEP = { least: 100, most: 1500 };
/**
 * The sparser the traffic, the looser a neighbourhood must be: eps in steps, speeds as a share, courses in degrees.
 * Even the tightest reaches from one counted report of a vessel to its next.
 */
const LOOSENINGS = [
  { steps: 1.5, speed: 0.2, course: 10 },
  { steps: 2, speed: 0.3, course: 10 },
  { steps: 3, speed: 0.3, course: 15 },
  { steps: 5, speed: 0.5, course: 20 },
];
/** With fewer vessels than this around a usual report, chance breaks lanes into pieces. */
const ENOUGH_COMPANY = 10;
/** Two vessels on one course are a coincidence. More traffic does not raise this, as a few ferries can make a lane. */
const LEAST_VESSELS = 3;
/** Busy water is what a quarter of the distance is sailed in. Water with under a fifteenth of its traffic is no lane. */
const [BUSY, QUIET_SHARE] = [0.75, 1 / 15];
/** Far fewer vessels stop than pass, so an anchorage needs only this share of those in busy water. */
const STOPPING_SHARE = 0.02;
/** A lane is several times as long as a neighbourhood, and a part of a voyage, though no ocean's voyages ask for more. */
const LEAST_SPAN = { inEps: 4, ofVoyage: 0.05, mostMetres: 10_000 };

export interface Fleet {
  hasIds: boolean;
  /** All vessels. */
  size: number;
  /** Vessels with two reports or more under way. */
  count: number;
  /** Of the further-sailing vessels, in metres. */
  span: number;
  speed: number;
}

export function fleetOf(parts: readonly FleetSample[]): Fleet {
  const voyages = sampleOfVoyages(parts.flatMap((part) => part.voyages));
  const span = quantileOf(
    voyages.map((voyage) => voyage.span),
    0.75,
  );
  const speeds = voyages.filter((voyage) => voyage.span >= span / 2).map(({ speed }) => speed);
  const size = sumOf(parts, (part) => part.size);
  return { hasIds: size > 0, size, count: sumOf(parts, ({ count }) => count), span, speed: quantileOf(speeds, 0.5) };
}

const stepOf = ({ count, span }: Fleet): number =>
  count === 0 ? STEP.most / 3 : Math.min(STEP.most, Math.max(STEP.least, span / STEPS_PER_VOYAGE));

export function chooseThinning({ options, isOpen, choose }: Chooser, fleet: Fleet): void {
  if (!fleet.hasIds) return;
  const step = Math.min(stepOf(fleet), isOpen('eps') ? STEP.most : metresOf(options.eps));
  const reason =
    fleet.count === 0
      ? 'no vessel is under way, and one that lies still counts once'
      : `to count passages, not reports; the longer voyages span about ${roundDistance(Math.max(1, fleet.span))}`;
  choose('thin', roundDistance(step), reason);
}

/** Ever looser neighbourhoods, each of which holds those before it. What the user gave is the same in all. */
export function candidatesFor({ options, isOpen }: Chooser, fleet: Fleet): Rules[] {
  const step = options.thin ? metresOf(options.thin) : stepOf(fleet);
  return LOOSENINGS.map(({ steps, speed, course }) => ({
    ...options,
    ...(isOpen('eps') && { eps: roundDistance(steps * step) }),
    ...(isOpen('maxSpeedDiff') && { maxSpeedDiff: roundFigure(Math.max(2, speed * (fleet.speed || 10))) }),
    ...(isOpen('maxCourseDiff') && { maxCourseDiff: course }),
  }));
}

const roundCount = (count: number): number => Math.round(roundFigure(Math.max(1, count)));

/** `parts` are counts for the same probes among different vessels; there are none if nothing is under way. */
export function chooseRules({ options, choose }: Chooser, fleet: Fleet, candidates: Rules[], parts: Company[]): void {
  const probes = range((parts[0]?.reports.length ?? 0) / candidates.length);
  const around = (candidate: number, kind: keyof Company): number[] =>
    probes.map((probe) => sumOf(parts, (part) => part[kind][probe * candidates.length + candidate]));
  const usual = (candidate: number): number => quantileOf(around(candidate, 'vessels'), 0.5);
  const first = candidates.findIndex((_, candidate) => !(usual(candidate) < ENOUGH_COMPANY));
  const chosen = first >= 0 ? first : candidates.length - 1;
  const { eps, maxSpeedDiff, maxCourseDiff } = candidates[chosen];
  const [reports, vessels] = [around(chosen, 'reports'), around(chosen, 'vessels')];

  const company = `a usual report has ${counted(usual(chosen), fleet.hasIds ? 'vessel' : 'report')} like it so near`;
  const widest = first < 0 ? `the traffic is sparse: ${company}` : company;
  choose('eps', eps, probes.length > 0 ? widest : 'nothing is under way, so this is the size of a berth or anchorage');
  if (probes.length > 0) {
    const pace = fleet.count > 0 ? `vessels make about ${Math.round(fleet.speed)} knots` : 'usual among merchant ships';
    choose('maxSpeedDiff', maxSpeedDiff, pace);
    const isTight = maxCourseDiff === LOOSENINGS[0].course;
    const turn = isTight ? 'follows a bend, and keeps crossing routes apart' : 'sparse traffic needs a looser match';
    choose('maxCourseDiff', maxCourseDiff, turn);
  }

  const [busyReports, busyVessels] = [reports, vessels].map((counts) => quantileOf(counts, BUSY) || 0);
  const leastVessels = fleet.size < LEAST_VESSELS ** 2 ? 1 : LEAST_VESSELS;
  const perVessel =
    quantileOf(
      probes.map((probe) => reports[probe] / vessels[probe]),
      0.5,
    ) || 1;
  // A lone vessel's count varies along its track, and must stay above the bar.
  const passages = leastVessels > 1 ? leastVessels : 0.5;
  const leastPoints = fleet.hasIds ? Math.max(2, passages * perVessel) : ENOUGH_COMPANY;
  const byShare = QUIET_SHARE * busyReports;
  const floor = fleet.hasIds
    ? `about what ${counted(leastVessels, 'passing vessel')} would give`
    : 'fewer could be chance';
  choose(
    'minPoints',
    roundCount(Math.max(leastPoints, byShare)),
    byShare > leastPoints ? `about a fifteenth of the ${grouped(busyReports)} neighbours in busy water` : floor,
  );
  const byEps = LEAST_SPAN.inEps * metresOf(eps);
  const byVoyage = Math.min(LEAST_SPAN.mostMetres, LEAST_SPAN.ofVoyage * fleet.span || 0);
  const stub =
    byVoyage > byEps ? 'a shorter lane is a mere scrap of a voyage' : 'a lane under about four times eps is a stub';
  choose('minSpan', roundDistance(Math.max(byEps, byVoyage)), stub);
  if (!fleet.hasIds) return;

  const few = leastVessels > 1 ? 'fewer are a coincidence' : `the input has only ${counted(fleet.size, 'vessel')}`;
  choose('minVessels', leastVessels, few);
  const visits = roundCount(STOPPING_SHARE * busyVessels);
  choose(
    'minStopPoints',
    Math.max(options.minVessels, visits),
    visits > options.minVessels
      ? `about a fiftieth of the ${grouped(busyVessels)} vessels that pass a place in busy water`
      : 'a stop takes as many visits as a lane takes vessels',
  );
}
