export { allocate, reset, rewind } from '../arena';
export { takeEffort } from './effort';
export { setGrid } from './grid';
export { numberCells, packTrack } from './pack';
export { prepareProbes, prepareTargets, searchTarget } from './search';
export { setMatch } from './thresholds';
