// Finds the probes that are similar to a target. Only so many points of a probe may go unmatched, and its prefix and
// suffix hold more than that, so the target must cover the difference: the probe's minimum overlap. As in prefix
// filtering, an inverted index of those ends gives the candidates, which are then verified by their exact LCSS.

import { allocateThresholds, commonLength } from './hunt-szymanski';
import { covered, coveredCount, findIntervals, indexCells, prepareIntervals } from './match-intervals';
import { allocateWords, setTarget } from './match-masks';
import { ints, List, zeros } from './memory';
import { PackedBlock } from './pack';
import { countSteps } from './steps';

let probes = changetype<PackedBlock>(0);
let targets = changetype<PackedBlock>(0);
/** Of all probes. Those of the targets come a track at a time. */
let probeVectors = changetype<List<f64>>(0);
let probeClocks = changetype<List<f64>>(0);
let leastShare: f64 = 0;
let isByLonger = false;

/** Cell c has the postings from postingStarts[c] to postingStarts[c + 1]: a probe, and its points in the cell. */
let postingStarts = changetype<List<i32>>(0);
let postings = changetype<List<i32>>(0);
let minOverlaps = changetype<List<i32>>(0);
let overlapsLeft = changetype<List<i32>>(0);
let candidates = changetype<List<i32>>(0);

/** The fewest matches that reach alpha. */
function minMatchesOf(length: i32): i32 {
  return max(1, <i32>Math.ceil(leastShare * <f64>length));
}

/** Counts a probe's postings, or else writes them. `next` has each cell's count or place; `latest` marks its last probe. */
function postEnds(probe: i32, next: List<i32>, latest: List<i32>, isWriting: bool): void {
  const length = probes.lengthOf(probe);
  const maxMisses = length - minMatchesOf(length);
  minOverlaps[probe] = -maxMisses;
  for (let run = probes.runStarts[probe], from = 0; from < length; from = probes.runEnds[run++]) {
    if (from > maxMisses && probes.runEnds[run] <= length - maxMisses) continue;
    const cell = probes.runCells[run];
    if (latest[cell] !== probe + 1) next[cell]++;
    latest[cell] = probe + 1;
    if (!isWriting) continue;
    postings[2 * next[cell] - 2] = probe;
    postings[2 * next[cell] - 1] += probes.runEnds[run] - from;
    minOverlaps[probe] += probes.runEnds[run] - from;
  }
}

function indexEnds(): void {
  minOverlaps = ints(probes.trackCount);
  postingStarts = zeros(probes.cellCount + 2);
  const latest = zeros(probes.cellCount);
  for (let probe = 0; probe < probes.trackCount; probe++) postEnds(probe, postingStarts.from(2), latest, false);
  for (let cell = 0; cell <= probes.cellCount; cell++) postingStarts[cell + 1] += postingStarts[cell];
  postings = zeros(2 * postingStarts[probes.cellCount + 1]);
  latest.clear(probes.cellCount);
  for (let probe = 0; probe < probes.trackCount; probe++) postEnds(probe, postingStarts.from(1), latest, true);
}

export function prepareProbes(
  pack: PackedBlock,
  vectors: List<f64>,
  clocks: List<f64>,
  share: f64,
  byLonger: bool,
): void {
  probes = pack;
  probeVectors = vectors;
  probeClocks = clocks;
  leastShare = share;
  isByLonger = byLonger;
  overlapsLeft = ints(probes.trackCount);
  candidates = ints(probes.trackCount);
  indexEnds();
  indexCells(probes);
}

export function prepareTargets(pack: PackedBlock, first: i32, end: i32): void {
  targets = pack;
  const words = (targets.lengthOf(targets.trackCount - 1) >> 5) + 1;
  allocateThresholds(words);
  allocateWords(words);
  prepareIntervals(targets, first, end);
}

function findCandidates(bound: i32): i32 {
  memory.copy(changetype<usize>(overlapsLeft), changetype<usize>(minOverlaps), 4 * <usize>bound);
  let count = 0;
  for (let index = 0; index < coveredCount; index++) {
    const cell = covered[index];
    countSteps(1 + ((postingStarts[cell + 1] - postingStarts[cell]) >> 3));
    for (let at = 2 * postingStarts[cell], end = 2 * postingStarts[cell + 1]; at < end; at += 2) {
      const probe = postings[at];
      if (probe >= bound) break;
      const before = overlapsLeft[probe];
      overlapsLeft[probe] = before - postings[at + 1];
      if (before > 0 && before <= postings[at + 1]) candidates[count++] = probe;
    }
  }
  return count;
}

/** Tries the first `bound` probes. Writes each similar one and its LCSS to `found`, and returns their count. */
export function searchTarget(target: i32, vectors: List<f64>, clocks: List<f64>, bound: i32, found: List<i32>): i32 {
  findIntervals(targets, target);
  setTarget(vectors, clocks, targets.lengthOf(target));
  let count = 0;
  for (let candidate = 0, end = findCandidates(bound); candidate < end; candidate++) {
    const probe = candidates[candidate];
    const minMatches = minMatchesOf(isByLonger ? targets.lengthOf(target) : probes.lengthOf(probe));
    const start = probes.starts[probe];
    const common = commonLength(probes, probe, probeVectors.from(3 * start), probeClocks.from(start), minMatches);
    if (common === 0) continue;
    found[2 * count] = probe;
    found[2 * count++ + 1] = common;
  }
  return count;
}
