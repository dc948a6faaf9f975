export { takeEffort } from './effort';
export { setGrid } from './grid';
export { allocate, reset, rewind } from './memory';
export { numberCells, packTrack } from './pack';
export { prepareProbes, prepareTargets, searchTarget } from './search';
export { setMatch } from './thresholds';
