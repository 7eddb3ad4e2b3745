/** Remakes docs/report.png from the report that `npm start` leaves: its top, three charts, and the start of one month's audit. */
import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

const LEFT_OUT = `
  nav, main > section:not(#months, #audit), #months figure:not(:nth-of-type(n + 2):nth-of-type(-n + 4)) { display: none; }`;

const executablePath = process.env.CASCATA_CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1200, height: 1300 } });
await page.goto(new URL('../runs/example/report.html', import.meta.url).href);
await page.locator('.calendar button').nth(2).click();
await page.addStyleTag({ content: LEFT_OUT });
await page.evaluate('scrollTo(0, 0)');
await page.screenshot({ path: new URL('../docs/report.png', import.meta.url).pathname });
await browser.close();
