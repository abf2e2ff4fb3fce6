import { InputError } from '../errors.ts';

const DEEPEST_NESTING = 64;

const TOKEN = /[ \t\r\n]*("|[{}[\]:,]|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|)/y;

function errorAt(text: string, offset: number, fileName: string, problem: string): InputError {
  let line = 1;
  for (let i = 0; i < offset; i++) if (text[i] === '\n' || (text[i] === '\r' && text[i + 1] !== '\n')) line++;
  return new InputError(fileName, problem, line);
}

/** The offset of the quote that closes the string opened at `start`. */
function stringEnd(text: string, start: number): number {
  let i = start + 1;
  while (i < text.length && text.charCodeAt(i) !== 0x22) i += text.charCodeAt(i) === 0x5c ? 2 : 1;
  return i;
}

function checkNesting(text: string, fileName: string): void {
  for (let i = 0, depth = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === 0x22) i = stringEnd(text, i);
    else if (code === 0x5d || code === 0x7d) depth--;
    else if ((code === 0x5b || code === 0x7b) && ++depth > DEEPEST_NESTING) {
      throw errorAt(text, i, fileName, `It is nested deeper than the limit of ${DEEPEST_NESTING} levels. Flatten it.`);
    }
  }
}

/** Walks the grammar, since the engine's own messages often lack a position and it lets repeated keys pass. */
function checkGrammar(text: string, fileName: string, uniqueKeys: boolean): void {
  let [token, start, end] = ['', 0, 0];
  const fail = (expected: string): never => {
    const found = start >= text.length ? 'the end of the file' : text.slice(start, start + 20).split(/[\r\n]/)[0];
    const remedy = 'JSON takes straight double quotes and decimal points, and no comments or trailing commas.';
    throw errorAt(text, start, fileName, `It is not valid JSON: expected ${expected}, found ${found}. ${remedy}`);
  };
  const advance = (): void => {
    TOKEN.lastIndex = end;
    token = TOKEN.exec(text)?.[1] ?? '';
    end = TOKEN.lastIndex;
    start = end - token.length;
    if (token === '"') end = stringEnd(text, start) + 1;
  };
  const take = (wanted: string): boolean => token === wanted && (advance(), true);
  const string = (): string => {
    let content = '';
    try {
      content = JSON.parse(text.slice(start, end)) as string;
    } catch {
      fail('text that ends on its line, with each backslash doubled');
    }
    advance();
    return content;
  };
  const member = (keys: Set<string>): void => {
    if (token !== '"') fail('a key in double quotes');
    const offset = start;
    const key = string().normalize();
    if (uniqueKeys && keys.has(key))
      throw errorAt(text, offset, fileName, `The key "${key}" is given twice. Keep one.`);
    keys.add(key);
    if (!take(':')) fail('a colon');
    value();
  };
  const list = (close: string, item: () => void): void => {
    if (take(close)) return;
    do item();
    while (take(','));
    if (!take(close)) fail(`a comma or ${close}`);
  };
  const value = (): void => {
    if (take('{')) list('}', member.bind(undefined, new Set()));
    else if (take('[')) list(']', value);
    else if (token === '"') string();
    else if (/^[-\w]/.test(token)) advance();
    else fail('a value');
  };
  advance();
  value();
  if (start < text.length) fail('the end of the file');
}

export function parseJson(text: string, fileName: string, { uniqueKeys = false } = {}): unknown {
  checkNesting(text, fileName);
  if (uniqueKeys) checkGrammar(text, fileName, true);
  try {
    return JSON.parse(text);
  } catch (error) {
    checkGrammar(text, fileName, false);
    throw error;
  }
}
