// Draws the picture of the traffic from vessels' tracks. Legs and likely paths are those of lib/traffic/legs.ts.

import { allocate } from '../arena';
import { RADIANS, sinCos, wrapped } from '../sin-cos';
import { Entry } from '../table';
import { truncated } from '../truncate';
import { SENT_BYTES } from './chunk';
import { cellAt, cellCount, mark, SECTOR, SILENT, SLOW, TURNED, UNDER_WAY } from './picture';
import { DAY_MS, listTracks, Report, sortTrack } from './weeks';

const METRES_PER_DEGREE: f64 = 6_371_008.8 * RADIANS;
const MINUTE_MS: f64 = 60_000;
/** At one knot. */
const METRES_PER_MINUTE: f64 = 1852.0 / 60;
const STEERAGE_KNOTS: f64 = 3;
const FASTEST_KNOTS: f64 = 50;
const CLOCK_MINUTES: f64 = 1;
const LONGEST_LEG_MINUTES: f64 = 720;
/** The other silences that are counted are two, four and eight times as long. */
const SILENCE_MINUTES: f64 = 15;
const SHARPEST_BEND: f64 = 45;
const SHIP_METRES: f64 = 100;
/** A vessel is taken to have sailed a leg if its course at both ends is within this of the leg's. */
const STRAIGHT_DEGREES: f64 = 15;
const TURNED_DEGREES: f64 = 120;

let cellMetres: f64 = 0;
let visitor: u64 = 0;

function sin(degrees: f64): f64 {
  return f64x2.extract_lane(sinCos(degrees), 0);
}

function cos(degrees: f64): f64 {
  return f64x2.extract_lane(sinCos(degrees), 1);
}

function angleBetween(a: f64, b: f64): f64 {
  return abs(wrapped(a - b, 0));
}

function underWayOn(course: f64): u32 {
  return (1 << UNDER_WAY) | (1 << (SECTOR + i32(truncated(course / 30))));
}

function silenceOf(minutes: f64): u32 {
  let marks: u32 = 0;
  for (let step = 0; step < 4 && minutes >= SILENCE_MINUTES * f64(1 << step); step++) marks |= 1 << (SILENT + step);
  return marks;
}

/** It held its first course and then took up its last, if those meet in a gentle bend, and else it sailed straight. */
function markPath(from: Report, to: Report, metres: f64, course: f64, marks: u32, knots: f64): void {
  const out = wrapped(course - from.cog, 0);
  const back = wrapped(to.cog - course, 0);
  const lastLon = wrapped(to.lon, from.lon);
  let bend: f64 = 1;
  let bendLat = to.lat;
  let bendLon = lastLon;
  const isGentle = out * back > 0 && max(abs(out), abs(back)) <= SHARPEST_BEND;
  if (isGentle && metres * min(abs(out), abs(back)) * RADIANS >= SHIP_METRES) {
    const first = sin(back);
    const degrees = (metres * first) / sin(out + back) / METRES_PER_DEGREE;
    bendLat = max<f64>(-90, min<f64>(90, from.lat + degrees * cos(from.cog)));
    bendLon = wrapped(wrapped(from.lon + (degrees * sin(from.cog)) / cos((from.lat + bendLat) / 2), 0), from.lon);
    bend = first / (first + sin(out));
  }
  const steps = max<f64>(1, ceil((2 * metres) / cellMetres));
  for (let step: f64 = 0; step < steps; step++) {
    const share = step / steps;
    const cell =
      share <= bend
        ? cellAt(from.lat + ((bendLat - from.lat) * share) / bend, from.lon + ((bendLon - from.lon) * share) / bend)
        : cellAt(
            bendLat + ((to.lat - bendLat) * (share - bend)) / (1 - bend),
            bendLon + ((lastLon - bendLon) * (share - bend)) / (1 - bend),
          );
    mark(cell, visitor, marks, knots);
  }
}

/** Marks the cells between two reports, so that a lane shows also where it is seldom heard. */
function addLeg(from: Report, to: Report): void {
  const minutes = (to.time - from.time) / MINUTE_MS;
  if (from.sog < STEERAGE_KNOTS || !(minutes > 0 && minutes <= LONGEST_LEG_MINUTES)) return;
  const north = to.lat - from.lat;
  const east = wrapped(to.lon - from.lon, 0) * cos((from.lat + to.lat) / 2);
  const metres = sqrt(north * north + east * east) * METRES_PER_DEGREE;
  if (metres > FASTEST_KNOTS * METRES_PER_MINUTE * (minutes + CLOCK_MINUTES)) return;
  const knots = metres / minutes / METRES_PER_MINUTE;
  const angle = Math.atan2(east, north) / RADIANS;
  const course = angle < -1e-9 ? angle + 360 : abs(angle);
  const isStraight = max(angleBetween(from.cog, course), angleBetween(to.cog, course)) <= STRAIGHT_DEGREES;
  const isSailed = isStraight && knots >= from.sog / 2 && knots <= 2 * from.sog;
  const marks = silenceOf(minutes) | (isSailed ? underWayOn(course) : 0);
  if (marks !== 0) markPath(from, to, metres, course, marks, knots);
}

function addTrack(from: usize, to: usize, mostCells: u32): void {
  let day: f64 = NaN;
  let lastCell: Entry | null = null;
  let firstCourse: f64 = NaN;
  for (let at = from; at < to && cellCount() <= mostCells; at += 4) {
    const report = load<Report>(at);
    const today = F64.isNaN(report.time) ? 0 : floor(report.time / DAY_MS);
    if (today !== day) visitor++;
    day = today;
    const cell = cellAt(report.lat, report.lon);
    if (cell !== lastCell) firstCourse = NaN;
    let marks: u32 = 1 << SLOW;
    if (report.sog >= STEERAGE_KNOTS && report.cog >= 0) {
      if (F64.isNaN(firstCourse)) firstCourse = report.cog;
      marks = underWayOn(report.cog) | (u32(angleBetween(report.cog, firstCourse) > TURNED_DEGREES) << TURNED);
    }
    mark(cell, visitor, marks, report.sog);
    if (at > from && (cell !== lastCell || report.time - load<Report>(at - 4).time >= SILENCE_MINUTES * MINUTE_MS))
      addLeg(load<Report>(at - 4), report);
    lastCell = cell;
  }
}

/** Surveys the reports in [from, to). It stops early once there are more than `mostCells`. */
export function surveyTracks(from: usize, to: usize, metres: f64, mostCells: u32): void {
  cellMetres = metres;
  const tracks = listTracks(from, to);
  const spare = allocate(2 * ((to - from) / SENT_BYTES));
  for (let edge = tracks + 4; edge <= tracks + 4 * load<u32>(tracks); edge += 4) {
    sortTrack(load<usize>(edge), load<usize>(edge, 4), spare);
    addTrack(load<usize>(edge), load<usize>(edge, 4), mostCells);
  }
}
