// Looks at a checkout from outside, as users' programs do. The same code records a release and examines today's tree.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

async function node(args, options) {
  return (await promisify(execFile)(process.execPath, args, { maxBuffer: 1 << 26, ...options })).stdout;
}

export const railtruthOf = (checkout, cwd) => (call) =>
  node([join(checkout, 'cli/main.ts'), ...[call].flat().flatMap((part, i) => (i ? part : part.split(' ')))], { cwd });

/** Each command's arguments, and its flags with their values, choices and defaults. */
async function commandsOf(checkout) {
  const railtruth = railtruthOf(checkout, checkout);
  const commands = {};
  for (const [, name] of (await railtruth('--help')).matchAll(/^ {2}(?!help)([a-z]+) [[<]/gm)) {
    const help = await railtruth(`${name} --help`);
    const entries = help.replace(/\n {8,}/g, ' ').matchAll(/^ {2}(--\S+(?: [<[]\S+)?) +(.*)$/gm);
    const flags = [...entries].map(([, flag, text]) => [
      flag,
      {
        choices: [...(/choices: ((?:"[^"]*"(?:, )?)+)/.exec(text)?.[1].match(/(?<=")[^", ]+/g) ?? [])],
        default: /default: ("[^"]*"|[\d.]+)\)/.exec(text)?.[1],
      },
    ]);
    commands[name] = { arguments: /^Usage: .*\[options\] ?(.*)/.exec(help)[1], flags: Object.fromEntries(flags) };
  }
  return commands;
}

async function exportsOf(checkout) {
  const exported = {};
  for (const entry of ['shared/index.ts', 'cdk/index.ts']) {
    // The text is read, since types are exports too and leave no trace when the module runs.
    const lists = readFileSync(join(checkout, entry), 'utf8').matchAll(/export (?:type )?\{([^}]*)\}/g);
    exported[entry] = [...lists].flatMap(([, list]) => list.match(/\w+(?=\s*(,|$))/g)).sort();
  }
  return exported;
}

/** CloudFormation replaces a resource whose id changes, and these hold data or messages. */
async function stackOf(checkout) {
  const outdir = mkdtempSync(join(tmpdir(), 'railtruth-stack-'));
  const options =
    'stackName=own firstDay=2019-01-01 alarmEmail=ops@example.org maxConcurrency=3 memoryMb=2048 scanLimitGb=5';
  try {
    await node(['cdk/app.ts', ...options.split(' ').flatMap((option) => ['-c', option])], {
      cwd: checkout,
      env: { ...process.env, CDK_OUTDIR: outdir },
    });
    const { Outputs, Resources } = JSON.parse(readFileSync(join(outdir, 'own.template.json'), 'utf8'));
    const idsOf = (type) => Object.keys(Resources).filter((id) => Resources[id].Type === `AWS::${type}`);
    const types = [
      'S3::Bucket',
      'SQS::Queue',
      'Glue::Database',
      'Glue::Table',
      'Athena::WorkGroup',
      'IAM::ManagedPolicy',
    ];
    return { outputs: Object.keys(Outputs), ...Object.fromEntries(types.map((type) => [type, idsOf(type)])) };
  } finally {
    rmSync(outdir, { recursive: true });
  }
}

/** The names that programs rely on. `folder` holds a release's `uploads` and `lake`. */
export async function interfacesOf(checkout, folder) {
  const railtruth = railtruthOf(checkout, folder);
  const sql = 'SELECT table_name, column_name, data_type FROM information_schema.columns ORDER BY 1, ordinal_position';
  const columns = {};
  for (const row of JSON.parse(await railtruth(['query --format json', sql])))
    (columns[row.table_name] ??= []).push(`${row.column_name} ${row.data_type}`);
  const settings = JSON.parse((await railtruth('check uploads/settings.json')).replace(/^.*\n/, ''));
  const [commands, library, stack] = await Promise.all([commandsOf, exportsOf, stackOf].map((of) => of(checkout)));
  return JSON.parse(JSON.stringify({ commands, columns, settings, library, stack }));
}

const CANDIDATE = 'SIM1/2025-01-13-1.csv --vehicle SIM1 --format json';

/** What every reading command says of the lake in `folder`. */
export async function answersOf(checkout, folder, tablesAndViews) {
  const railtruth = railtruthOf(checkout, folder);
  const json = async (call) => JSON.parse(await railtruth(call));
  const written = async (call, name) => {
    await railtruth(`${call} --out ${name}`);
    return readFileSync(join(folder, name), 'utf8');
  };
  const rows = {};
  for (const name of tablesAndViews) rows[name] = await json(['query --format json', `FROM ${name} ORDER BY ALL`]);
  const report = JSON.parse(/id="data"[^>]*>(.*)<\/script>/.exec(await written('report', 'report.html'))[1]);
  return {
    rows,
    status: await json('status --format json'),
    route: await railtruth('route SIM1/2025-01-13-2'),
    exportHeader: (await written('export', 'truth.csv')).split('\n')[0].split(','),
    exported: JSON.parse(await written('export', 'truth.geojson')),
    reported: report.views.network_availability,
    evaluations: [
      await json(`evaluate uploads/simulation/candidates/${CANDIDATE} --alert-limit 10 --min samples.share=0.1`),
      await json(`evaluate uploads/simulation/position-reports/${CANDIDATE}`),
    ],
    correlations: await json('correlate --format json'),
  };
}

const ONE_SAMPLE = `import { checkRun, CHECKS } from './shared/index.ts';
  const edges = [{ id: 'A', coordinates: [[8, 47], [8.01, 47]] }];
  const samples = [{ epochUs: 1556776800000000, longitude: 8.001, latitude: 47.0001 }];
  console.log(JSON.stringify({ CHECKS, result: checkRun({ edges, route: ['A'], samples }) }));`;

export async function libraryAnswerOf(checkout) {
  return JSON.parse(await node(['--input-type=module', '-e', ONE_SAMPLE], { cwd: checkout }));
}
