import { taxiTrips } from '../lib/jobs/hotspots/demo.ts';
import { CACHE, generated, installPeers, judge, race, shoal } from './harness.ts';

export async function benchmark(): Promise<void> {
  installPeers();
  const trips = await generated('trips-200.csv', () => taxiTrips(200));
  const command = shoal('hotspots', trips, '--out', `${CACHE}/start`);
  const { Shoal, Node } = race(
    {
      Shoal: command,
      'Shoal, no compiled code kept': ['env', 'NODE_DISABLE_COMPILE_CACHE=1', ...command],
      Node: [process.execPath, '-e', '0'],
    },
    11,
  );
  judge('seconds for 200 trips', Shoal.seconds, 'at most', Number((3 * Node.seconds + 0.1).toFixed(3)));
}
