import { InputError } from '../../base/errors.ts';
import type { InputFile } from './input-file.ts';
import { byteChunks } from './text.ts';
import { visitXml } from './xml-events.ts';

/** Bytes from one tag to the next, and attributes of one tag. Logs and workbooks need far fewer than maps. */
const [MOST_BYTES_BETWEEN_TAGS, MOST_ATTRIBUTES] = [4 << 20, 1000];

/** `path` names the open elements without their prefixes, the present one last. */
export interface XmlListener {
  open?(path: string[], attributes: Record<string, string | undefined>, line: number): void;
  /** `text` is that of an element without children. */
  close?(path: string[], text: string): void;
}

/** As `visitXml`, for data in small elements whose meaning comes from their parents. */
export function walkXml(file: InputFile, maxBytes: number, listener: XmlListener): Promise<void> {
  const path: string[] = [];
  let [text, sinceTag] = ['', 0];
  const tooLong = (): InputError => new InputError(file.name, 'A tag or text is too long. Export it again.');
  async function* open(): AsyncGenerator<Uint8Array> {
    for await (const chunk of byteChunks(file, maxBytes)) {
      if (sinceTag > MOST_BYTES_BETWEEN_TAGS) throw tooLong();
      sinceTag += chunk.length;
      yield chunk;
    }
  }
  return visitXml(
    { ...file, open },
    {
      open(name, attributes, line) {
        if (Object.keys(attributes).length > MOST_ATTRIBUTES) throw tooLong();
        path.push(name);
        [text, sinceTag] = ['', 0];
        listener.open?.(path, attributes, line);
      },
      text: (more) => (text += more),
      close() {
        listener.close?.(path, text);
        text = '';
        path.pop();
      },
    },
  );
}
