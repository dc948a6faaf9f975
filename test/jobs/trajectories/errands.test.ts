import { describe, expect, it } from 'vitest';
import { range } from '../../../lib/core/arrays.ts';
import { errandsOf } from '../../../lib/jobs/trajectories/blocks.ts';
import { firstRound, nextRound, pointsOf } from '../../../lib/jobs/trajectories/errands.ts';
import { spaceOf } from '../../../lib/jobs/trajectories/space.ts';

const tasksFor = (work, smallest, largest) =>
  Math.max(1, Math.ceil(work / largest), Math.min(16, Math.floor(work / smallest)));

/** Which blocks are searched for which, given each block's longitude and the lengths of its tracks. */
function searched(blocks, normalize = 'shorter') {
  const tracks = blocks.flatMap(({ lon, lengths }) => lengths.map((length) => ({ lon, length })));
  const entries = {
    lengths: Uint32Array.from(tracks, ({ length }) => length),
    extents: Float64Array.from(tracks.flatMap(({ lon }) => [lon, 50, lon + 0.01, 50.01, 0, 1])),
  };
  let next = 0;
  const members = blocks.map(({ lengths }) => lengths.map(() => next++));
  const options = { eps: '100m', clock: 'absolute', alpha: 0.8, normalize };
  const errands = errandsOf(entries, Uint32Array.from(range(next)), members, spaceOf(options), options);
  return errands.flatMap(({ probes, stretches }) => stretches.map(({ block }) => `${probes}>${block}`)).join(' ');
}

describe('the blocks that are searched', () => {
  const [short, long] = [
    [10, 20],
    [30, 40],
  ];

  it('leave out those that are far apart', () => {
    expect(searched([0, 1].map((lon) => ({ lon, lengths: short })))).toBe('0>0 1>1');
  });

  it('have the shorter tracks as probes, so both ways only where lengths overlap', () => {
    expect(searched([short, long].map((lengths) => ({ lon: 0, lengths })))).toBe('0>0 0>1 1>1');
    expect(searched([short, short].map((lengths) => ({ lon: 0, lengths })))).toBe('0>0 0>1 1>0 1>1');
  });

  it('leave out those too unlike in length, when matches are divided by the longer', () => {
    const blocks = [short, [25, 26], [33, 34]].map((lengths) => ({ lon: 0, lengths }));
    expect(searched(blocks, 'longer')).toBe('0>0 0>1 1>1 2>2');
  });
});

describe('the rounds of a search', () => {
  const errand = (probes, blocks) => ({ probes, stretches: blocks.map((block) => ({ block, from: 0, to: 1000 })) });
  const pointsIn = (errands) =>
    errands.flatMap(({ probes, stretches }) =>
      stretches.flatMap(({ block, from, to }) => range(to - from).map((at) => `${probes} ${block} ${from + at}`)),
    );

  it('begin with tasks of like size that have every target once', () => {
    const whole = range(9).map((probes) => errand(probes, range(9).slice(probes)));
    const { errands } = firstRound(whole, 1000, tasksFor);
    expect(pointsIn(errands)).toEqual(pointsIn(whole));
    const sizes = errands.map(({ stretches }) => pointsOf(stretches));
    expect(Math.max(...sizes)).toBeLessThanOrEqual(4000);
  });

  it('cut a heavy rest down to the size of the others', () => {
    const rests = [20e6, 20e6, 20e6, 2000e6].map((steps, probes) => ({ ...errand(probes, [0, 1]), steps }));
    const { errands } = nextRound(rests, 1000, tasksFor);
    expect(pointsIn(errands)).toEqual(pointsIn(rests));
    expect(range(4).map((block) => errands.filter(({ probes }) => probes === block).length)).toEqual([1, 1, 1, 100]);
  });

  it('stay within the tasks that a stage may have, however much is left', () => {
    const rests = range(3000).map((probes) => ({ ...errand(probes, [0]), steps: probes % 3 ? 1e7 : 1e14 }));
    expect(nextRound(rests, 1000, tasksFor).errands.length).toBeLessThanOrEqual(10_000);
  });
});
