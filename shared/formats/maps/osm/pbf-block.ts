// The nodes and ways in one block of an .osm.pbf. Damage throws a plain error, which the caller puts into words.
import { PbfReader } from 'pbf';
import type { Properties } from '../lines/properties.ts';
import type { OnNode, OnWay } from './extract.ts';

/** The numbers of the fields that are read. */
const BLOCK = { strings: 1, groups: 2, granularity: 17, latitudeOffset: 19, longitudeOffset: 20 };
const GROUP = { nodes: 1, dense: 2, ways: 3 };
const OBJECT = { id: 1, keys: 2, values: 3 };
const NODE = { latitude: 8, longitude: 9, denseTags: 10 };
const WAY = { nodes: 8, latitudes: 9, longitudes: 10 };
const [VARINT, BYTES] = [0, 2];

/** Far more than writers put into a message, and few enough to hold. */
const MOST_FIELDS = 1_000_000;
const NOTHING = new Uint8Array(0);

/** A protocol buffer, whose fields are found at once and decoded on demand. */
export class ProtobufMessage {
  private readonly reader: PbfReader;
  /** In threes: a field's number, its wire type, and where its value starts. */
  private readonly fields: number[] = [];

  constructor(bytes: Uint8Array) {
    const reader = (this.reader = new PbfReader(bytes));
    while (reader.pos < bytes.length) {
      const key = reader.readVarint();
      this.fields.push(key >> 3, key & 7, reader.pos);
      if (this.fields.length > 3 * MOST_FIELDS) throw new RangeError('Too many fields');
      reader.skip(key);
    }
    if (reader.pos !== bytes.length) throw new RangeError('A field overruns its message');
  }

  number(field: number, encoding: 'plain' | 'zigzag' | 'signed' = 'plain'): number | undefined {
    return this.read(field, VARINT, (reader) =>
      encoding === 'zigzag' ? reader.readSVarint() : reader.readVarint(encoding === 'signed'),
    ).at(-1);
  }

  all(field: number): Uint8Array[] {
    return this.read(field, BYTES, (reader) => reader.readBytes());
  }

  texts(field: number): string[] {
    return this.read(field, BYTES, (reader) => reader.readString());
  }

  /** A reader of the numbers that are packed into a field. */
  packed(field: number): PbfReader {
    const pieces = this.all(field);
    return new PbfReader(pieces.length > 1 ? Buffer.concat(pieces) : (pieces[0] ?? NOTHING));
  }

  private read<T>(field: number, type: number, decode: (reader: PbfReader) => T): T[] {
    const values: T[] = [];
    for (let i = 0; i < this.fields.length; i += 3) {
      if (this.fields[i] !== field) continue;
      if (this.fields[i + 1] !== type) throw new RangeError('A field has the wrong type');
      this.reader.pos = this.fields[i + 2];
      values.push(decode(this.reader));
    }
    return values;
  }
}

const hasMore = (reader: PbfReader): boolean => reader.pos < reader.length;

export class OsmBlock {
  private readonly message: ProtobufMessage;
  private readonly groups: Uint8Array[];
  /** Empty where nothing in the block has a `railway` tag, which spares decoding the others. */
  private readonly strings: string[];

  constructor(bytes: Uint8Array) {
    this.message = new ProtobufMessage(bytes);
    this.groups = this.message.all(BLOCK.groups);
    const [table = NOTHING] = this.message.all(BLOCK.strings);
    const mentionsRailway = Buffer.from(table.buffer, table.byteOffset, table.length).includes('railway');
    this.strings = mentionsRailway ? new ProtobufMessage(table).texts(1) : [];
  }

  /** Also tells whether the block gives the position of any node. */
  forEachWay(onWay: OnWay): { hasPositions: boolean } {
    let hasPositions = false;
    for (const bytes of this.groups) {
      const group = new ProtobufMessage(bytes);
      hasPositions ||= group.all(GROUP.nodes).length + group.all(GROUP.dense).length > 0;
      for (const way of this.railwaysIn(group)) {
        hasPositions ||= way.all(WAY.latitudes).length > 0;
        onWay(way.number(OBJECT.id, 'signed') ?? 0, this.tagsOf(way), () => {
          const [steps, ids] = [way.packed(WAY.nodes), [] as number[]];
          for (let id = 0; hasMore(steps) && ids.length < MOST_FIELDS;) ids.push((id += steps.readSVarint()));
          return ids;
        });
      }
    }
    return { hasPositions };
  }

  forEachNode(onNode: OnNode): void {
    const step = this.message.number(BLOCK.granularity) ?? 100;
    const west = this.message.number(BLOCK.longitudeOffset, 'signed') ?? 0;
    const south = this.message.number(BLOCK.latitudeOffset, 'signed') ?? 0;
    const onStored: OnNode = (id, x, y, tags) => onNode(id, (west + step * x) / 1e9, (south + step * y) / 1e9, tags);
    for (const bytes of this.groups) {
      const group = new ProtobufMessage(bytes);
      for (const nodeBytes of group.all(GROUP.nodes)) {
        const node = new ProtobufMessage(nodeBytes);
        const [id, x, y] = [OBJECT.id, NODE.longitude, NODE.latitude].map(
          (field) => node.number(field, 'zigzag') ?? NaN,
        );
        onStored(id, x, y, this.tagsOf(node));
      }
      for (const denseBytes of group.all(GROUP.dense)) {
        const dense = new ProtobufMessage(denseBytes);
        const tags = this.strings.length > 0 ? dense.packed(NODE.denseTags) : undefined;
        this.forEachStep(dense, [OBJECT.id, NODE.longitude, NODE.latitude], onStored, tags);
      }
      for (const way of this.railwaysIn(group))
        if (way.all(WAY.latitudes).length > 0)
          this.forEachStep(way, [WAY.nodes, WAY.longitudes, WAY.latitudes], onStored);
    }
  }

  /** Ids, longitudes and latitudes are each stored as steps from the one before. */
  private forEachStep(message: ProtobufMessage, fields: number[], onNode: OnNode, tagList?: PbfReader): void {
    const [ids, xs, ys] = fields.map((field) => message.packed(field));
    for (let id = 0, x = 0, y = 0; hasMore(ids);) {
      if (!hasMore(xs) || !hasMore(ys)) throw new RangeError('A node has no position');
      let tags: Properties | undefined;
      for (let key; tagList && hasMore(tagList) && (key = tagList.readVarint()) !== 0;) {
        const value = this.strings[tagList.readVarint()];
        if (this.strings[key].startsWith('railway')) (tags ??= {})[this.strings[key]] = value;
      }
      id += ids.readSVarint();
      x += xs.readSVarint();
      y += ys.readSVarint();
      onNode(id, x, y, tags);
    }
  }

  private *railwaysIn(group: ProtobufMessage): Generator<ProtobufMessage> {
    if (this.strings.length === 0) return;
    for (const bytes of group.all(GROUP.ways)) {
      const way = new ProtobufMessage(bytes);
      const keys = way.packed(OBJECT.keys);
      let isRailway = false;
      while (!isRailway && hasMore(keys)) isRailway = this.strings[keys.readVarint()] === 'railway';
      if (isRailway) yield way;
    }
  }

  private tagsOf(object: ProtobufMessage): Properties {
    const tags: Properties = {};
    if (this.strings.length === 0) return tags;
    const [keys, values] = [object.packed(OBJECT.keys), object.packed(OBJECT.values)];
    while (hasMore(keys)) tags[this.strings[keys.readVarint()]] = this.strings[values.readVarint()];
    return tags;
  }
}
