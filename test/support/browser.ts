import { execSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

/** Opens a file in Chromium for `action`. The page must raise no error and ask no network. */
export async function withPage(file, action) {
  const browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() });
  try {
    const page = await browser.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => /^(file|data):/.test(request.url()) || faults.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    await action(page);
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
}
