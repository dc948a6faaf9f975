import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { stepContext } from '../../lib/workflow/context.ts';
import { emptyNotes } from '../../lib/workflow/ledger.ts';
import { fileWith, tempFolder } from '../support/files.ts';

describe('discarding', () => {
  it('deletes what a local run saved, but no input, and nothing on AWS, where a step may run again', async () => {
    const contextOn = (engine) =>
      stepContext({ engine }, { run: join(tempFolder(), 'run'), stage: 'Read', round: 0 }, '0', emptyNotes());
    const [local, aws] = ['local', 'aws'].map(contextOn);
    const [own, kept] = await Promise.all([local, aws].map((context) => context.save('rows', [Buffer.from('1')])));
    const input = fileWith('lon,lat\n');
    aws.discard([kept]);
    local.discard([{ location: input }, own]);
    await vi.waitFor(() => expect(existsSync(own.location)).toBe(false), 10_000);
    expect([input, kept.location].map((path) => existsSync(path))).toEqual([true, true]);
  });
});
