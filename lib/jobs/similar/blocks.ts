// Puts each block together, in order of size and with identical sets as one, and profiles it for the join's plan.
import { sumOf } from '../../core/arrays.ts';
import { readEach, sizeOf, store } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { saveColumns } from '../../workflow/exchange.ts';
import { partitionsOf } from '../../workflow/shuffle.ts';
import type { Stage } from '../../workflow/stage.ts';
import type { Contents, Members } from './bundles.ts';
import { encode, shuffleSets } from './encode.ts';
import { Kernel } from './kernel.ts';
import { Measure } from './measure.ts';
import type { Options } from './options.ts';
import { rankingOf } from './ranks.ts';
import { type Profile, profileOf } from './work.ts';

export interface SavedBlock {
  contents: Piece;
  members: Piece;
  /** Links from each bundle to itself, where its members are pairs among themselves. */
  twins: Piece;
  twinPairs: number;
  /** The bundle with the most such pairs. */
  largest: { members: number; ordinal: number };
  profile: Profile;
}

/** Triples of two bundles and their overlap. */
export interface Links {
  links: Uint32Array;
}

type Bundles = Contents & Members;

/** Views of the kernel's memory. */
async function bundlesIn(pieces: Piece[], kernel: Kernel, longest: number): Promise<Bundles> {
  const { call } = kernel;
  const byteCount = sumOf(pieces, sizeOf);
  const start = kernel.allocate(byteCount);
  let end = start;
  const targets = pieces.map((piece) => {
    end += sizeOf(piece);
    return kernel.bytes(end - sizeOf(piece), sizeOf(piece));
  });
  await readEach(pieces, (piece, index) => store.readInto(piece, targets[index]));
  const rows = call.findRows(start, end);
  call.findKinds();
  call.keyBySize();
  call.orderRows(longest + 1);

  const column = 4 * (rows + 1);
  const places = [column, rows, column, byteCount, column, column, column, byteCount].map((size) =>
    kernel.allocate(size),
  );
  const count = call.unpackRows(...places);
  const [tokenStarts, idStarts] = [kernel.words(places[2], count + 1), kernel.words(places[6], rows + 1)];
  return {
    sizes: kernel.words(places[0], count),
    sides: kernel.bytes(places[1], count),
    tokenStarts,
    tokens: kernel.words(places[3], tokenStarts[count]),
    memberStarts: kernel.words(places[4], count + 1),
    ordinals: kernel.words(places[5], rows),
    idStarts,
    idBytes: kernel.bytes(places[7], idStarts[rows]),
  };
}

function twinsIn(bundles: Bundles, options: Options): Links & Pick<SavedBlock, 'twinPairs' | 'largest'> {
  const { sizes, tokenStarts, memberStarts, ordinals } = bundles;
  const measure = new Measure(options);
  const links: number[] = [];
  let largest = { members: 0, ordinal: 0 };
  let twinPairs = 0;
  for (let bundle = 0; bundle < sizes.length && !options.against; bundle++) {
    const members = memberStarts[bundle + 1] - memberStarts[bundle];
    const overlap = tokenStarts[bundle + 1] - tokenStarts[bundle];
    if (members === 1 || (overlap < sizes[bundle] && overlap < measure.need(sizes[bundle], sizes[bundle]))) continue;
    links.push(bundle, bundle, overlap);
    twinPairs += (members * (members - 1)) / 2;
    if (members > largest.members) largest = { members, ordinal: ordinals[memberStarts[bundle]] };
  }
  return { links: new Uint32Array(links), twinPairs, largest };
}

export const buildBlocks: Stage<Options, Piece[], SavedBlock, { gradeStarts: Uint32Array; longest: number }> = {
  name: 'BuildBlocks',
  async plan(context) {
    const tasks = (await partitionsOf(context, shuffleSets)).filter((pieces) => pieces.length > 0);
    const [{ gradeStarts }, { longest }] = await Promise.all([rankingOf(context), context.sharedOf(encode)]);
    return { tasks, shared: { gradeStarts, longest } };
  },
  async task(context, pieces, { gradeStarts, longest }) {
    const kernel = new Kernel();
    const bundles = await bundlesIn(pieces, kernel, longest);
    const { sizes, sides, tokens, tokenStarts, memberStarts, ordinals, idBytes, idStarts } = bundles;
    const { links, ...twins } = twinsIn(bundles, context.options);
    const block = {
      contents: await saveColumns<Contents>(context, 'contents', { sizes, sides, tokens, tokenStarts }),
      members: await saveColumns<Members>(context, 'members', { sizes, memberStarts, ordinals, idBytes, idStarts }),
      twins: await saveColumns<Links>(context, 'twins', { links }),
      ...twins,
      profile: profileOf(bundles, new Measure(context.options), gradeStarts),
    };
    kernel.close();
    return block;
  },
};
