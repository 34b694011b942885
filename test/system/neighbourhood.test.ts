import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { chanpilot, scratchFolder } from '../support/cli.ts';

const open = useBrowser();

test.each(['forecast', 'iacs'])(
  'thirty agents on %s settle, beat chance and acs, and are pictured',
  async (strategy) => {
    const path = join(scratchFolder(), 'block.html');
    const { stdout } = chanpilot([
      'run',
      '--sim',
      'neighbourhood',
      '--strategy',
      strategy,
      '--json',
      '--html',
      path,
    ]);
    const { settled, after, baselines, flats } = JSON.parse(stdout);
    expect(settled).toBe(true);
    for (const name of ['random channels', 'start-up acs']) {
      const rival = baselines.find((baseline) => baseline.name === name);
      expect(after.meanMbps).toBeGreaterThan(rival.meanMbps);
      expect(after.tenthPercentileMbps).toBeGreaterThan(rival.tenthPercentileMbps);
    }

    const { page, complaints } = await open(readFileSync(path, 'utf8'));
    const labels = await page.getByRole('img', { name: 'After a day' }).getByText(/^ch /).allTextContents();
    expect(labels.toSorted()).toEqual(flats.map(({ channel }) => `ch ${channel}`).toSorted());
    expect(complaints).toEqual([]);
  },
);
