// The kernels of `similar`. They share one memory, so that a thread's later tasks reuse the pages of its earlier ones.
// Some functions are exported only so that they are not inlined: V8 can then optimise them while their caller runs.
export { reset } from '../arena';
export { bytes, count, cut, emptyDictionary, starts, tallies } from './dictionary';
export { allocate } from './memory';
export { meetCandidates, nextLinks, openBucket, startJoin, verify } from './overlaps';
export { countPrefixes, describeSets, fillPrefixes, layOutLists } from './prefixes';
export { rankSets, sortShared } from './ranking';
export { copyRows, findKinds, findRows, keyByBand, keyBySize, orderRows, unpackRows } from './rows';
