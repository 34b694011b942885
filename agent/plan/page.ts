// What the two planners' pages share.
import { type Content, type Html, html, list, table } from '../present/html/markup.ts';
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
    body: [
      html`<section class="verdict">
        <h2>${headline}</h2>
        <p class="reason">${reason}</p>
      </section>`,
      warnings.length > 0 && html`<section class="warnings">${list(warnings)}</section>`,
      body,
    ],
  });
}

export function listingTable({ headings, rows }: Listing): Html {
  return table(headings, rows);
}
