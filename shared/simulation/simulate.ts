import { SETTINGS_KEY } from '../model/uploads.ts';
import { surveyError } from './imperfections.ts';
import type { Network } from './railway/line.ts';
import { type MapFault, planMapFaults } from './map-faults.ts';
import { MapFiles } from './map-files.ts';
import { buildLine, buildNetwork } from './railway/network.ts';
import { type ResolvedOptions, resolveOptions, type SimulationOptions } from './options.ts';
import { eventsCsv, passagesCsv, recordingCsv, routeCsv, truthCsv } from './run-files.ts';
import { SimulatedRun } from './run.ts';
import { planSetupErrors, type SetupErrors } from './setup-errors.ts';

/** A file of the uploads. Its text is made anew each time it is asked for. */
export interface SimulatedFile {
  key: string;
  chunks(): Iterable<string>;
}

export interface Simulation {
  options: ResolvedOptions;
  network: Network;
  mapFaults: MapFault[];
  setupErrors: SetupErrors | undefined;
  /** In order of time. Each is planned when it is reached, so that years of them take no memory. */
  runs(): Generator<SimulatedRun>;
  files(): Generator<SimulatedFile>;
}

/** A railway, a coach's runs on it, and the truth about both. The same options give the same bytes. */
export function simulate(input: SimulationOptions = {}): Simulation {
  const options = resolveOptions(input);
  const network = (options.layout === 'line' ? buildLine : buildNetwork)(options.seed, options.networkLength);
  const mapFaults = planMapFaults(network, options);
  const setupErrors = planSetupErrors(network, options);
  const simulation: Simulation = {
    options,
    network,
    mapFaults,
    setupErrors,
    *runs() {
      for (let index = 0; index < options.runCount; index++)
        yield new SimulatedRun(index, network, mapFaults, options, setupErrors);
    },
    files: () => filesOf(simulation),
  };
  return simulation;
}

function* filesOf({ options, network, mapFaults, setupErrors, runs }: Simulation): Generator<SimulatedFile> {
  const { vehicle, bogieDistance, baliseAntennaOffset, settings } = options;
  const json = (key: string, value: unknown): SimulatedFile => ({
    key,
    chunks: () => [`${JSON.stringify(value, null, 2)}\n`],
  });
  if (settings) {
    yield json(
      SETTINGS_KEY,
      settings === true ? { vehicles: { [vehicle]: { bogieDistance, baliseAntennaOffset } } } : settings,
    );
  }

  const survey = options.grade === 'mewa12' ? surveyError(options.seed) : undefined;
  const map = new MapFiles(network, mapFaults, survey, setupErrors);
  const mapFolder = `maps/${options.firstDay}`;
  yield { key: `${mapFolder}/network.geojson`, chunks: () => map.network() };
  yield { key: `${mapFolder}/features.csv`, chunks: () => map.features() };
  if (options.balises) yield { key: `${mapFolder}/balises.csv`, chunks: () => map.balises() };

  for (const run of runs()) {
    const name = `${vehicle}/${run.id}.csv`;
    yield { key: `recordings/${name}`, chunks: () => recordingCsv(run) };
    if (options.routes) yield { key: `routes/${name}`, chunks: () => routeCsv(run) };
    if (options.balises) yield { key: `balises/${name}`, chunks: () => passagesCsv(run) };
    if (options.truth) yield { key: `simulation/truth/${name}`, chunks: () => truthCsv(run) };
  }
  if (options.truth) yield { key: 'simulation/faults.csv', chunks: () => eventsCsv(runs()) };
  yield json('simulation/simulation.json', { options, mapFaults, setupErrors });
}
