// The kernel's survey against the plain rules, with the legs and the grid that `anomalies` uses.
import { describe, expect, it } from 'vitest';
import { range } from '../../../lib/core/arrays.ts';
import { Random } from '../../../lib/core/random.ts';
import { DAY_MS } from '../../../lib/core/units.ts';
import * as legs from '../../../lib/traffic/legs.ts';
import * as picture from '../../../lib/traffic/picture.ts';
import { fileWith } from '../../support/files.ts';
import { runJob } from '../../support/run.ts';

const { COUNT, COUNTS, STEERAGE_KNOTS, SILENCE_MINUTES } = picture;
const CELL_METRES = 1000;
/** A week begins then, and all voyages end within it. */
const START = 2800 * 7 * DAY_MS;

/** It turns, stops, falls silent and now and then jumps. */
function voyage(random, [firstLat, firstLon]) {
  const track = { lats: [], lons: [], sogs: [], cogs: [], times: [] };
  let [lat, lon, cog, time] = [firstLat, firstLon + random.between(-0.02, 0.02), random.between(0, 360), START];
  for (const _ of range(120)) {
    const sog = random.next() < 0.1 ? random.between(0, 4) : random.between(6, 14);
    for (const [name, value] of Object.entries({ lats: lat, lons: lon, sogs: sog, cogs: cog, times: time }))
      track[name].push(value);
    const minutes = random.pick([1, 1, 2, 3, 3, 5, 16, 31, random.next() < 0.1 ? 800 : 62, 130]);
    const turn = random.next() < 0.2 ? random.between(-180, 180) : random.between(-35, 35);
    const metres = (random.next() < 0.02 ? 60 : sog) * Math.min(minutes, 40) * legs.METRES_PER_MINUTE;
    [lat, lon] = legs.ahead(lat, lon, cog + turn / 2, metres);
    [cog, time] = [(cog + turn + 360) % 360, time + minutes * legs.MINUTE_MS];
  }
  return track;
}

function plainPicture(tracks) {
  const grid = new picture.PictureGrid(CELL_METRES);
  const [cells, counted] = [new Map(), new Set()];
  const cellAt = (lat, lon) => `${grid.rowOf(lat)},${grid.columnOf(grid.rowOf(lat), lon)}`;
  const underWay = (course) => [COUNT.underWay, COUNT.sector + Math.floor(course / picture.SECTOR_DEGREES)];
  function mark(cell, visitor, counts, knots) {
    if (!cells.has(cell)) cells.set(cell, Array(COUNTS).fill(0));
    for (const count of [COUNT.present, ...counts]) {
      if (counted.has(`${cell} ${visitor} ${count}`)) continue;
      counted.add(`${cell} ${visitor} ${count}`);
      cells.get(cell)[count]++;
      if (count === COUNT.underWay) cells.get(cell)[COUNT.knots] += Math.round(knots);
    }
  }
  function markLeg(track, to, visitor) {
    const [leg, sog] = [legs.legOf(track, to - 1, to), track.sogs[to - 1]];
    if (sog < STEERAGE_KNOTS || leg.minutes > legs.LONGEST_LEG_MINUTES || legs.metresBeyondReach(leg, 0) > 0) return;
    const knots = legs.knotsOf(leg);
    const isStraight = [to - 1, to].every((end) => legs.angleBetween(track.cogs[end], leg.course) <= 15);
    const counts = [
      ...SILENCE_MINUTES.flatMap((least, step) => (leg.minutes >= least ? COUNT.silent + step : [])),
      ...(isStraight && knots >= sog / 2 && knots <= 2 * sog ? underWay(leg.course) : []),
    ];
    const [path, steps] = [new legs.LikelyPath(track, to - 1, to, leg), Math.ceil((2 * leg.metres) / CELL_METRES) || 1];
    for (const step of range(counts.length > 0 ? steps : 0))
      mark(cellAt(path.latAt(step / steps), path.lonAt(step / steps)), visitor, counts, knots);
  }
  for (const [vessel, track] of tracks.entries()) {
    let [lastCell, firstCourse] = [];
    for (const [row, time] of track.times.entries()) {
      const [cell, visitor] = [cellAt(track.lats[row], track.lons[row]), `${vessel} ${Math.floor(time / DAY_MS)}`];
      const [sog, cog] = [track.sogs[row], track.cogs[row]];
      if (cell !== lastCell) firstCourse = undefined;
      if (sog >= STEERAGE_KNOTS) firstCourse ??= cog;
      const turned = legs.angleBetween(cog, firstCourse) > 120 ? [COUNT.turned] : [];
      mark(cell, visitor, sog >= STEERAGE_KNOTS ? [...underWay(cog), ...turned] : [COUNT.slow], sog);
      const wasSilent = time - track.times[row - 1] >= SILENCE_MINUTES[0] * legs.MINUTE_MS;
      if (row > 0 && (cell !== lastCell || wasSilent)) markLeg(track, row, visitor);
      lastCell = cell;
    }
  }
  const rows = [...cells].map(([cell, counts]) => [...cell.split(',').map(Number), ...counts]);
  return rows.filter((row) => row[2 + COUNT.present] > 1).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

describe('the picture of the traffic', () => {
  it.each([
    ['off Ushant', [48.5, -5.5], 1],
    ['across the antimeridian', [-65, 179.97], 5],
  ])('counts what the plain rules do %s, in any order of the input', async (_, start, shards) => {
    const random = new Random(shards);
    const tracks = range(30).map(() => voyage(random, start));
    const lines = tracks.flatMap(({ lats, lons, sogs, cogs, times }, vessel) =>
      times.map((time, row) => [vessel + 1, new Date(time).toJSON(), lats[row], lons[row], sogs[row], cogs[row]]),
    );
    const shuffled = lines.map((line) => [random.next(), line]).sort((a, b) => a[0] - b[0]);
    const input = fileWith(`mmsi,time,lat,lon,sog,cog\n${shuffled.map(([, line]) => line).join('\n')}\n`);
    const { traffic } = JSON.parse(
      (await runJob('lanes', input, { eps: `${CELL_METRES}m`, shards })).text('model.json'),
    );
    const expected = plainPicture(tracks);
    expect(range(COUNTS).filter((count) => expected.every((cell) => cell[2 + count] === 0))).toEqual([]);
    expect(traffic).toEqual({ cellMetres: CELL_METRES, cells: expected });
  });
});
