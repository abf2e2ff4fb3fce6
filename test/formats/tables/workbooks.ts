import { strToU8, zipSync } from 'fflate';

const OFFICE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const relations = (list) =>
  `<Relationships>${list.map(([type, target], i) => `<Relationship Id="r${i}" Type="${OFFICE}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** The styles of a cell. */
export const [DATE, TIME, DATE_TIME, PERCENT, METRES] = [1, 2, 3, 4, 5];
const STYLES = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy hh:mm:ss.000"/>
<numFmt numFmtId="165" formatCode="[Red]0.0&quot; meters&quot;"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
<cellXfs>${[0, 14, 21, 164, 10, 165].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`;

/** `sheets` has rows by name; one that starts with a dot is hidden. A cell is a text, a number, `[number, style]` or `{ xml }`. */
export function xlsx(sheets, { date1904 = 0, level = 6, parts = {} } = {}) {
  const strings = [];
  const cell = (value, reference) => {
    if (value === null) return '';
    if (value.xml) return `<c r="${reference}" ${value.xml}</c>`;
    if (typeof value === 'string') return `<c r="${reference}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    const [number, style = 0] = [value].flat();
    return `<c r="${reference}" s="${style}"><v>${number}</v></c>`;
  };
  const row = (cells, i) =>
    cells.length > 0
      ? `<row r="${i + 1}">${cells.map((value, k) => cell(value, 'ABCDEFGH'[k] + (i + 1))).join('')}</row>`
      : '';
  const names = Object.keys(sheets);
  const listed = names.map(
    (name, i) => `<sheet name="${name}" ${name[0] === '.' ? 'state="hidden"' : ''} r:id="r${i}"/>`,
  );
  const files = {
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook><workbookPr date1904="${date1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, i) => ['worksheet', `/xl/${i}.xml`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ]),
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/${i}.xml`,
        `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`,
      ]),
    ),
    'xl/styles.xml': STYLES,
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t><rPh><t>spoken</t></rPh></si>`).join('')}</sst>`,
    ...parts,
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])), {
      level,
      mtime: '2020-01-01',
    }),
  );
}
