// The app's options come from a file, and from `-c` flags, which win.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { closest, distance } from 'fastest-levenshtein';
import { messageOf } from '../shared/base/errors.ts';
import { OPTION_KINDS, resolveOptions, type StackOptions } from './options.ts';

const DEFAULT_FILE = 'stack.json';
const KINDS: Record<string, string | undefined> = { stackName: 'text', ...OPTION_KINDS };
const NAMES = [...Object.keys(KINDS), 'optionsFile'];

export type AppOptions = StackOptions & { stackName?: string };
type Values = Record<string, unknown>;

function readValues(path: string): Values {
  try {
    return { ...(JSON.parse(readFileSync(path, 'utf8').trim()) as Values) };
  } catch (error) {
    throw new Error(`${path} cannot be read: ${messageOf(error)}`, { cause: error });
  }
}

/** `npm run synth` gets the flags as arguments. The CDK command passes them in the environment, among its own context. */
function flagsGiven(): Values {
  const { values } = parseArgs({ options: { context: { type: 'string', short: 'c', multiple: true } } });
  const flags = (values.context ?? []).map((flag) => [flag.split('=')[0], flag.split('=').slice(1).join('=')]);
  const ofCdk = ['cdk.json', 'cdk.context.json', join(homedir(), '.cdk.json')].filter(existsSync).map(readValues);
  const stored = ofCdk.flatMap((file) => Object.keys({ ...file, ...(file.context as Values) }));
  const isMeantForUs = (name: string): boolean =>
    distance(name, closest(name, NAMES)) <= 2 || !(/[:@/]/.test(name) || stored.includes(name));
  const context = Object.entries(JSON.parse(process.env.CDK_CONTEXT_JSON ?? '{}') as Values);
  return Object.fromEntries([...context.filter(([name]) => isMeantForUs(name)), ...flags]);
}

function typed(name: string, value: unknown): unknown {
  const kind = Object.hasOwn(KINDS, name) ? KINDS[name] : undefined;
  if (!kind)
    throw new Error(
      `There is no option ${name}. Did you mean ${closest(name, NAMES)}? The options are ${NAMES.join(', ')}.`,
    );
  const text = String(value ?? '');
  if (text === '') return undefined;
  if (kind === 'flag' && text !== 'true' && text !== 'false')
    throw new Error(`${name} is "${text}". Give true or false.`);
  return { text, number: Number(text), list: text.split(',').map((item) => item.trim()), flag: text === 'true' }[kind];
}

export function readAppOptions(note: (text: string) => void): AppOptions {
  const { optionsFile, ...flags } = flagsGiven();
  const path = String(optionsFile ?? DEFAULT_FILE);
  const kept = optionsFile !== undefined || existsSync(path) ? readValues(path) : {};
  const options = Object.fromEntries(
    Object.entries({ ...kept, ...flags }).map(([name, value]) => [name, typed(name, value)]),
  );
  resolveOptions(options);
  const fleeting = Object.keys(flags).filter((name) => !(name in kept));
  if (fleeting.length > 0)
    note(`A later deployment without ${fleeting.join(', ')} goes back to the defaults. Keep options in ${path}.`);
  return options;
}
