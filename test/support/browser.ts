import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { runJob } from './run.ts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const candidates = NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
const CHROMIUM = process.env.SHOAL_CHROMIUM || candidates.find(existsSync);

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // No name resolves, whatever a page may try.
  '--host-resolver-rules=MAP * ~NOTFOUND',
];

/** Opens a result's report from disk. Any other request is noted, and stopped before it leaves the browser. */
async function openReport(browser, out, viewport = { width: 1400, height: 900 }) {
  const url = pathToFileURL(join(out, 'report.html')).href;
  const page = await browser.newPage({ viewport });
  const [errors, requests] = [[], []];
  page.setDefaultTimeout(30_000);
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.stack));
  await page.route('**/*', (route) => {
    if (route.request().url() === url) return route.continue();
    requests.push(route.request().url());
    return route.abort();
  });
  await page.goto(url);
  return { page, errors, requests };
}

/** Tests of report pages, which share a browser. `open` runs a job and opens its report. */
export function describeInBrowser(title, define) {
  if (!CHROMIUM) console.warn(`Skipping "${title}": install chromium, or set SHOAL_CHROMIUM to its path.`);
  describe.skipIf(!CHROMIUM)(title, () => {
    let browser = null;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET });
    });
    afterAll(() => browser?.close());
    define(async (job, input, options = {}, viewport = undefined) => {
      const result = await runJob(job, input, { ...options, report: true });
      expect(result.summary.files, result.summary.warnings.join()).toContain('report.html');
      const opened = await openReport(browser, result.out, viewport);
      onTestFinished(() => opened.page.close());
      return { ...result, ...opened };
    });
  });
}

/** How many pixels of the map's result layer, or of another pane, are painted. */
export function paintedPixels(page, pane = 'overlay') {
  return page.evaluate(async (selector) => {
    await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
    const canvas = document.querySelector(selector);
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let alpha = 3; alpha < data.length; alpha += 4) if (data[alpha] > 0) count++;
    return count;
  }, `.leaflet-${pane}-pane canvas`);
}
