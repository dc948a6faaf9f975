// The passes of `lanes` over all reports, around the clustering: to the tiles, and from labels to gravity vectors, the
// clusters' outlines and vessels, and the picture of the traffic. lib/jobs/lanes/algorithm/pass-kernel.ts is the caller's side.
export { allocate, reset, rewind } from '../arena';
export { TABLE } from '../sin-cos';
export { dealBands } from './bands';
export { drawRows, listStopped, openChunk } from './chunk';
export { listVessels, takeOutlines } from './cluster-stats';
export { findRuns, measureRuns, runCount, sumRuns } from './gravity-vectors';
export { addCells, beginPicture, cellCount, listCells } from './picture';
export { surveyTracks } from './survey';
export { dealTiles, setTiling } from './tiles';
export { dealWeeks } from './weeks';
