// What the two planners' pages share.
import { cautions, type Content, type Html, table, verdict } from '../present/html/markup.ts';
import { renderPage } from '../present/html/page.ts';
import type { Listing } from './output.ts';

export function planPage(
  planner: string,
  headline: string,
  reason: string,
  warnings: string[],
  body: Content,
): string {
  return renderPage({
    title: `chanpilot plan ${planner}`,
    body: [verdict(headline, reason), cautions(warnings), body],
  });
}

export function listingTable({ headings, rows }: Listing): Html {
  return table(headings, rows);
}
