// Archives, wide encodings, GIS files and workbooks cannot be cut at a byte. This stage writes them out as plain UTF-8
// once, so that every later stage sees only files that it can split and read again.

import { balancedRuns, sumOf } from '../core/arrays.ts';
import { MIB } from '../core/units.ts';
import { byteOrder } from '../core/words.ts';
import type { ByteStream } from '../formats/archive/streams.ts';
import { readEach, sizeOf } from '../store/store.ts';
import type { Piece } from '../store/types.ts';
import type { CommonOptions, Job } from '../workflow/job.ts';
import type { InputFile, Inputs, Manifest } from '../workflow/manifest.ts';
import { keyOf, readValue } from '../workflow/scratch.ts';
import type { PlanContext, Stage } from '../workflow/stage.ts';
import { warningsOfIgnored, warningsOfRepeats } from './not-data.ts';
import { type AheadTask, type ReadAhead, readAhead, tasksAhead } from './read-ahead.ts';
import { wholeSizeOf, withCompanions } from './shapefiles.ts';
import { needsUnpacking, Unpacker, wishesOf, type ZipShare } from './unpacker.ts';
import { gatheredShares, sharesOf } from './zip-shares.ts';

const NAME = 'Unpack';
/** Opening a file takes as long as reading so many bytes. */
export const OPENING_BYTES = 64 * 1024;
/** The plan looks into so many files itself, the largest. The rest are left to tasks, as each takes a request. */
const PLAN_LOOKS = 256;

interface Listed {
  group: string;
  index: number;
  file: InputFile;
  /** Set once that is known. */
  isPacked?: true;
  /** It is read as part of a Shapefile, or not at all. */
  isSpent?: boolean;
  share?: ZipShare;
}

interface Unpacked {
  /** A zip that is shared out has one for each share, which alone has `ignored`. */
  replacements: { group: string; index: number; files: InputFile[]; ignored?: string[] }[];
  ignored: string[];
  ahead?: ReadAhead;
}

const PLAIN = 'plain';

/** What the first task of the stage leaves under that name. */
const ofFirstTask = ({ run }: Manifest, name: string): string => keyOf({ run, stage: NAME, round: 0 }, name);

async function packedAmong(files: readonly Listed[], options: CommonOptions): Promise<Listed[]> {
  const verdicts = await readEach(
    files,
    async ({ group, file, isPacked }) => isPacked ?? needsUnpacking(file, wishesOf(options, group)),
  );
  return files.filter((_, index) => verdicts[index]).map((listed) => ({ ...listed, isPacked: true }));
}

/** The stage for a job, whose `ignores` holds in archives as it does in folders. */
export function unpackFor({
  ignores,
  stages = [],
}: Partial<Job>): Stage<CommonOptions, Listed[] | AheadTask, Unpacked, { isFollowed: boolean }> {
  return {
    name: NAME,

    async plan(context) {
      const { manifest, options, tasksFor, warn } = context;
      const { groups, ignored } = await readValue<Inputs>(`${manifest.run}/inputs`);
      for (const warning of [...warningsOfIgnored(ignored), ...warningsOfRepeats(groups.input)]) warn(warning);
      const all: Listed[] = [];
      for (const [group, files] of Object.entries(groups)) {
        const wholes = await withCompanions(files, { ...wishesOf(options, group), warn });
        for (const [index, file] of wholes.entries())
          all.push(file ? { group, index, file } : { group, index, file: files[index], isPacked: true, isSpent: true });
      }
      const bySize = all.toSorted((a, b) => sizeOf(b.file) - sizeOf(a.file));
      const packed = await packedAmong(bySize.slice(0, PLAN_LOOKS), options);
      const open = [...packed, ...bySize.slice(PLAN_LOOKS)].sort(
        (a, b) => byteOrder(a.group, b.group) || a.index - b.index,
      );
      const weightOf = ({ file, isSpent, share }: Listed): number =>
        (isSpent ? 0 : (share?.packedBytes ?? wholeSizeOf(file))) + OPENING_BYTES;
      const total = sumOf(open, weightOf);
      const count = tasksFor(total, packed.length > 0 ? MIB : 32 * MIB, 64 * MIB);
      const portions = await readEach(open, async (listed): Promise<Listed[]> => {
        const wanted = listed.isPacked && !listed.isSpent ? Math.round((count * weightOf(listed)) / total) : 1;
        const shares = await sharesOf(listed.file, wanted);
        return shares.length > 0 ? shares.map((share) => ({ ...listed, share })) : [listed];
      });
      const tasks = balancedRuns(portions.flat(), count, weightOf);
      const isLone = groups.input.length === 1 && open.length === 1 && open[0].group === 'input' && tasks.length === 1;
      const ahead = isLone ? await tasksAhead(context, stages, open[0].file, ofFirstTask(manifest, `0.${PLAIN}`)) : [];
      return { tasks: [...tasks, ...ahead], shared: { isFollowed: ahead.length > 0 } };
    },

    async task(context, listed, { isFollowed }) {
      const { manifest, options, save, warn } = context;
      if (!Array.isArray(listed)) {
        return {
          replacements: [],
          ignored: [],
          ahead: await readAhead(context, stages, listed, ofFirstTask(manifest, '0')),
        };
      }
      const spent = listed.flatMap(({ group, index, isSpent }) => (isSpent ? { group, index, files: [] } : []));
      const packed = await packedAmong(
        listed.filter(({ isSpent }) => !isSpent),
        options,
      );
      if (packed.length === 0) return { replacements: spent, ignored: [] };
      let zipsAside = 0;
      const setAside = (zip: ByteStream): Promise<Piece> => save(`zip-${zipsAside++}`, zip);
      const unpackers = packed.map(({ group, file, share }) => {
        return new Unpacker(file, {
          ...wishesOf(options, group),
          share,
          setAside,
          ignores: (path) => group === 'input' && Boolean(ignores?.(path)),
        });
      });
      async function* everything(): ByteStream {
        for (const unpacker of unpackers) yield* unpacker.plainBytes();
      }
      const { location } = await save(
        PLAIN,
        Object.assign(everything(), { areLasting: true, areFollowed: isFollowed }),
      );
      let before = 0;
      const replacements = packed.map(({ group, index, share }, at) => {
        const { files, size, ignored, warnings } = unpackers[at];
        for (const warning of [...warningsOfIgnored(share ? [] : ignored), ...warnings]) warn(warning);
        const placed = files.map((file) => ({ ...file, location, start: before + file.start, end: before + file.end }));
        before += size;
        return { group, index, files: placed, ...(share && { ignored }) };
      });
      return { replacements: [...replacements, ...spent], ignored: unpackers.flatMap(({ ignored }) => ignored) };
    },
  };
}

/** For reading the stage's results, which go by its name. */
export const unpack = unpackFor({});

/** The spans that were read for a stage while its input was being unpacked, up to the first that was not. */
export async function readAheadFor(context: PlanContext<unknown>, stage: string): Promise<ReadAhead[]> {
  const spans = (await context.resultsOf(unpack)).slice(1).map(({ ahead }) => ahead);
  const gap = spans.findIndex((ahead) => ahead?.stage !== stage);
  return spans.slice(0, gap < 0 ? undefined : gap) as ReadAhead[];
}

/** For a job that has read its input for the last time. */
export async function discardUnpacked(context: PlanContext<unknown>): Promise<void> {
  const replacements = (await context.resultsOf(unpack)).flatMap(({ replacements }) => replacements);
  const locations = new Set(replacements.flatMap(({ files }) => files.map(({ location }) => location)));
  context.discard([...locations].map((location) => ({ location })));
}

/** The plain files of the main input, or of an option that names files, in input order. */
export async function inputFiles(context: PlanContext<unknown>, group = 'input'): Promise<InputFile[]> {
  const [{ groups }, unpacked] = await Promise.all([
    readValue<Inputs>(`${context.manifest.run}/inputs`),
    context.resultsOf(unpack),
  ]);
  const own = unpacked.flatMap(({ replacements }) => replacements).filter((replacement) => replacement.group === group);
  const replaced = new Map<number, Unpacked['replacements']>();
  for (const part of own) replaced.set(part.index, [...(replaced.get(part.index) ?? []), part]);
  return (groups[group] ?? []).flatMap((file, index) => {
    const parts = replaced.get(index);
    if (!parts?.[0].ignored) return parts?.[0].files ?? [file];
    for (const warning of warningsOfIgnored(parts.flatMap(({ ignored = [] }) => ignored))) context.warn(warning);
    return gatheredShares(
      file,
      parts.flatMap(({ files }) => files),
    );
  });
}
