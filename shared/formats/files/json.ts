import { InputError, messageOf } from '../../base/errors.ts';
import { DEEPEST_NESTING, isBinary } from './text.ts';

export const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [34, 92, 91, 93, 123, 125];

interface JsonOptions {
  /** A key that an object has twice is refused, instead of the last one winning. */
  uniqueKeys?: boolean;
  /** For a text that is only part of its file: the file's lines that it lacks before an offset. */
  linesLeftOut?: (offset: number) => number;
}

export function parseJson(
  text: string,
  fileName: string,
  { uniqueKeys = false, linesLeftOut }: JsonOptions = {},
): unknown {
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length + (linesLeftOut?.(offset) ?? 0);
  const tooDeep = offsetTooDeep(text);
  if (tooDeep >= 0)
    throw new InputError(
      fileName,
      `It is nested deeper than ${DEEPEST_NESTING} levels. Export it again.`,
      lineAt(tooDeep),
    );
  const repeat = uniqueKeys ? repeatedKey(text) : undefined;
  if (repeat) throw new InputError(fileName, `The key ${repeat.key} is given twice. Keep one.`, lineAt(repeat.offset));
  try {
    return JSON.parse(text);
  } catch (error) {
    if (isBinary(messageOf(error)))
      throw new InputError(fileName, 'It holds binary data, and is no JSON. Export it again.');
    const offset = /position (\d+)/.exec(messageOf(error))?.[1];
    throw new InputError(
      fileName,
      `It is not valid JSON (${messageOf(error).replace(/\s+/g, ' ').slice(0, 120)}). Mend it there.`,
      offset ? lineAt(Number(offset)) : undefined,
    );
  }
}

function offsetTooDeep(text: string): number {
  for (let at = 0, depth = 0, isInString = false; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) isInString = !isInString;
    else if (isInString) at += code === BACKSLASH ? 1 : 0;
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++depth > DEEPEST_NESTING) return at;
  }
  return -1;
}

function repeatedKey(text: string): { key: string; offset: number } | undefined {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: key, index } of text.matchAll(/("(?:[^"\\\n]|\\.){0,1000}")\s*:?|[{}]/g)) {
    if (token === '}') open.pop();
    else if (token === '{') open.push(new Set());
    else if (token.endsWith(':')) {
      if (open.at(-1)?.has(key)) return { key, offset: index };
      open.at(-1)?.add(key);
    }
  }
  return undefined;
}
