import { readFileSync } from 'node:fs';
import { readMapFolder } from '../../../shared/formats/maps/map-folder.ts';
import { resolveSettings } from '../../../shared/model/settings.ts';
import { dataPath } from '../../support/files.ts';
import { fileOf } from '../read.ts';

/** The map of a folder with these files, by name. */
export const mapOf = (files, settings = {}) =>
  readMapFolder(
    Object.entries(files).map(([name, content]) => fileOf(content, name)),
    resolveSettings(settings),
  );

export const realFiles = (...paths) => Object.fromEntries(paths.map((path) => [path, readFileSync(dataPath(path))]));
export const idsOf = ({ edges }) => edges.map(({ id }) => id);
export const kmOf = ({ edges }) => edges.reduce((sum, { position }) => sum + position.at(-1), 0) / 1000;

/** Each pair of edges between which a train may pass. */
export const passagesOf = ({ edges }) =>
  edges.flatMap(({ id, links }) => links.filter(({ to }) => id < to).map(({ to }) => `${id} ${to}`)).sort();
