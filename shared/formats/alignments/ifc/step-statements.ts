import { InputError } from '../../../base/errors.ts';
import type { InputFile } from '../../files/input-file.ts';
import { textChunks } from '../../files/text.ts';

const LARGEST_STEP_FILE = 2 * 2 ** 30; // bytes, unpacked

/** Characters that are kept of a statement. Only meshes, which are not read, have more. */
const LONGEST_STATEMENT = 2 ** 20;
const [LF, BLANK, APOSTROPHE, STAR, SLASH, SEMICOLON] = [10, 32, 39, 42, 47, 59];

/** Streams the statements of an ISO 10303-21 file, without their comments and semicolons. */
export async function forEachStatement(
  file: InputFile,
  onStatement: (text: string, line: number) => void,
): Promise<void> {
  let place: 'code' | 'string' | 'comment' = 'code';
  let [statement, line, firstLine, previous] = ['', 1, 0, 0];
  let isEnded = false;
  for await (const chunk of textChunks(file, LARGEST_STEP_FILE)) {
    let from = 0;
    const keepUpTo = (end: number): void => {
      if (statement.length < LONGEST_STATEMENT) statement += chunk.slice(from, Math.min(end, from + LONGEST_STATEMENT));
    };
    for (let at = 0; at < chunk.length; at++) {
      let code = chunk.charCodeAt(at);
      if (code === LF) line++;
      else if (place === 'comment') {
        if (code === SLASH && previous === STAR) [place, from, code] = ['code', at + 1, 0];
      } else if (code === APOSTROPHE) place = place === 'string' ? 'code' : 'string';
      else if (place === 'code') {
        if (code === STAR && previous === SLASH) {
          keepUpTo(at);
          [statement, place, code] = [statement.slice(0, -1), 'comment', 0];
        } else if (code === SEMICOLON) {
          keepUpTo(at);
          statement = statement.trim();
          isEnded ||= statement === 'END-ISO-10303-21';
          onStatement(statement, firstLine || line);
          [statement, from, firstLine] = ['', at + 1, 0];
        } else if (firstLine === 0 && code > BLANK && code !== SLASH) firstLine = line;
      }
      previous = code;
    }
    if (place !== 'comment') keepUpTo(chunk.length);
  }
  if (!isEnded) throw new InputError(file.name, 'It is cut off, or no IFC file. Copy or export it again.', line);
}
