import { InputError, messageOf } from '../errors.ts';

const DEEPEST_NESTING = 64;

/** With `uniqueKeys`, a key that an object has twice is refused instead of the last one winning. */
export function parseJson(
  text: string,
  fileName: string,
  { uniqueKeys = false }: { uniqueKeys?: boolean } = {},
): unknown {
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const open: Set<string>[] = [];
  const none = new Set<string>();
  for (const { 0: token, 1: key, index } of text.matchAll(/("(?:[^"\\\n]|\\.){0,1000}")\s*:?|[[\]{}]/g)) {
    if (token === ']' || token === '}') open.pop();
    else if (key === undefined && open.push(uniqueKeys ? new Set() : none) > DEEPEST_NESTING) {
      throw new InputError(
        fileName,
        `It is nested deeper than ${DEEPEST_NESTING} levels. Export it again.`,
        lineAt(index),
      );
    } else if (uniqueKeys && token.endsWith(':')) {
      if (open.at(-1)?.has(key))
        throw new InputError(fileName, `The key ${key} is given twice. Keep one.`, lineAt(index));
      open.at(-1)?.add(key);
    }
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = /position (\d+)/.exec(messageOf(error))?.[1];
    throw new InputError(
      fileName,
      `It is not valid JSON (${messageOf(error).replace(/\s+/g, ' ').slice(0, 120)}). Mend it there.`,
      offset ? lineAt(Number(offset)) : undefined,
    );
  }
}
