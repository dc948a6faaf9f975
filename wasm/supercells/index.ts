// The inner loops of hot spots. The cube is cut into supercells of 32³ cells, the unit in which sums travel and are scored.
export { allocate, reset } from '../arena';
export { addRecord, addRecords, beginSums, negativeWeights, tinyWeights, writeRuns } from './cell-sums';
export { addColumnsToSquares, addSquares, beginSquares, listSquares, squareCount, squareSide } from './density';
export { beginHotCells, findHotColumns, LEAST_SUMS, SUMS_PER_Z } from './hot-cells';
export { beginVisits, gatherRuns, listSupercells, supercellCount } from './runs';
export {
  beginScores,
  CANDIDATE,
  CUTOFFS,
  nextCandidate,
  score,
  smallCells,
  smallSquares,
  smallSum,
} from './scores';
