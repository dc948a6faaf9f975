import type { Command } from 'commander';
import { printable } from '../core/words.ts';
import { republish } from '../pipeline/republish.ts';
import { commonOptions } from '../workflow/job.ts';
import { addExamples, addFlags, addJsonFlag } from './flags.ts';
import { databaseLines, printJson, printWarnings } from './print.ts';
import { withProgress } from './progress.ts';

async function publish(out: string, flags: { mongoUri?: string; json?: boolean }, signal: AbortSignal): Promise<void> {
  const { summary, warnings } = await withProgress(signal, (controls) => republish(out, flags.mongoUri, controls));
  if (flags.json) printJson(summary);
  else console.log([`Published run ${printable(summary.runId)}`, ...databaseLines(summary.database)].join('\n'));
  printWarnings(warnings);
}

export function addPublishCommand(program: Command, signal: AbortSignal): void {
  const command = program.command('publish').description('store a finished result in MongoDB; safe to repeat');
  command.argument('<dir>', 'the results folder, or its s3:// URI');
  addJsonFlag(addFlags(command, { mongoUri: commonOptions.mongoUri }, 'Options:'));
  addExamples(command, ['shoal publish shoal-results/hotspots --mongo-uri mongodb://localhost/shoal']).action(
    (out: string) => publish(out, command.opts(), signal),
  );
}
