import type { Command } from 'commander';

/** The commands under their headings in the help, each with the arguments of an example. */
const GROUPS = {
  'Bring your files:': {
    init: ['uploads --map network.osm.pbf --recording monday.nmea', () => import('./commands/init.ts')],
    check: ['uploads', () => import('./commands/check.ts')],
    simulate: ['uploads --preset tiny', () => import('./commands/simulate.ts')],
  },
  'Process them:': {
    run: ['uploads --lake lake', () => import('./commands/run.ts')],
    upload: ['uploads --stack railtruth', () => import('./commands/upload.ts')],
    status: ['--lake lake', () => import('./commands/status.ts')],
    verify: ['--lake lake', () => import('./commands/verify.ts')],
    watch: ['uploads --vehicle SIM1 --lake lake < monday.csv', () => import('./commands/watch.ts')],
    reprocess: ['--from 2025-01-13 --to 2025-01-15', () => import('./commands/reprocess.ts')],
  },
  'Understand the results:': {
    report: ['--out report.html', () => import('./commands/report.ts')],
    explain: ['SIM1/2025-01-13-2', () => import('./commands/explain.ts')],
    query: ['daily_availability --format csv', () => import('./commands/query.ts')],
    correlate: ['--vehicle SIM1', () => import('./commands/correlate.ts')],
    calibrate: ['--vehicle SIM1', () => import('./commands/calibrate.ts')],
    survey: ['--out surveyed --report survey.html', () => import('./commands/survey.ts')],
    route: ['SIM1/2025-01-13-2 --out route.csv', () => import('./commands/route.ts')],
  },
  'Use the ground truth:': {
    export: ['--out truth.parquet', () => import('./commands/export.ts')],
    locate: ['times.csv --vehicle SIM1 --out places.geojson', () => import('./commands/locate.ts')],
    evaluate: ['receiver.csv --vehicle SIM1 --max alongTrack.p95=2', () => import('./commands/evaluate.ts')],
    compare: ['--requirements ocora --out comparison.html', () => import('./commands/compare.ts')],
  },
} satisfies Record<string, Record<string, [string, () => Promise<{ register(program: Command): void }>]>>;

/** Only the command that is called gets loaded, for a quick start. Any other call gets them all. */
export async function addCommands(program: Command, called: string | undefined): Promise<void> {
  const all = Object.entries(GROUPS).flatMap(([heading, commands]) =>
    Object.entries(commands).map(([name, [example, load]]) => ({ heading, name, example, load })),
  );
  const named = all.filter(({ name }) => name === called);
  for (const { heading, name, example, load } of named.length > 0 ? named : all) {
    (await load()).register(program);
    program.commands.at(-1)?.helpGroup(heading).addHelpText('after', `\nExample:\n  railtruth ${name} ${example}`);
  }
  program.commandsGroup('More:').helpCommand('help [command]', 'show a command’s options, and an example');
}
