// The track file that `railtruth init` draws. It is a surveyed map's, and its first line has a digest of the others.
import { createHash } from 'node:crypto';
import { SURVEY_PROPERTY } from '../../model/edge-survey.ts';
import type { Edge } from '../../model/edge.ts';
import { headOf } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import { surveyedTrackChunks } from './write-surveyed-map.ts';

/** Bytes in which the digest is sought. */
const HEAD = 512;

const MARK = new RegExp(`"${SURVEY_PROPERTY}":\\s*\\{\\s*"drawn":\\s*"(\\w+)"`);

/** Git may change the ends of the lines, which is no edit. */
const digestOf = (text: string): string =>
  createHash('sha256')
    .update(text.slice(text.indexOf('\n')).replaceAll('\r', ''))
    .digest('hex');

export function drawnLineText(edges: Edge[]): string {
  const textWith = (about: object): string => [...surveyedTrackChunks(edges, about)].join('');
  return textWith({ drawn: digestOf(textWith({})) });
}

/** It may have been edited since. */
export async function isDrawnLine(file: InputFile): Promise<boolean> {
  return /json$/i.test(file.name) && MARK.test((await headOf(file, HEAD)).toString());
}

export async function isUneditedDrawnLine(file: InputFile): Promise<boolean> {
  if (!(await isDrawnLine(file))) return false;
  const chunks: Uint8Array[] = [];
  for await (const chunk of file.open()) chunks.push(chunk);
  const text = Buffer.concat(chunks).toString();
  return MARK.exec(text)?.[1] === digestOf(text);
}
