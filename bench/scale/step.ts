// Runs one step in a process of its own, like a cold Lambda, and prints what it cost.
import { readFileSync } from 'node:fs';
import { callStep, type StepArguments, type StepName } from '../../lib/engines/local/calls.ts';
import { readFoldersLikeS3 } from '../../lib/store/source.ts';
import { store } from '../../lib/store/store.ts';
import { traffic } from '../../lib/store/traffic.ts';

/** On Linux, getrusage would start from the parent's peak. */
function peakKb(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}

let inputReads = 0;
const { readInto } = store;
store.readInto = (piece, target) => {
  // Only input files are pinned to a version.
  if (piece.version !== undefined && piece.end > piece.start) inputReads++;
  return readInto(piece, target);
};

readFoldersLikeS3();
const [name, values] = JSON.parse(process.argv[2]) as [StepName, StepArguments<StepName>];
const before = process.cpuUsage();
const value = await callStep(name, values.map((given) => given ?? undefined) as StepArguments<StepName>);
const { user, system } = process.cpuUsage(before);
const cost = { seconds: (user + system) / 1e6, peakMb: peakKb() / 1024, ...traffic, inputReads };
process.stdout.write(JSON.stringify({ value: name === 'plan' ? value : null, cost }));
