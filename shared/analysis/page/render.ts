import { pageAssets } from './assets.ts';

/** One self-contained HTML page, which the script of web/<entry>/ draws from `data`. */
export async function renderPage({
  title,
  entry,
  data,
}: {
  title: string;
  entry: string;
  data: unknown;
}): Promise<string> {
  const { script, style } = await pageAssets(entry);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)}</title>
<style>${style}</style>
</head>
<body>
<main id="app"></main>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
