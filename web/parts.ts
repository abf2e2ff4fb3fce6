// What both pages are built from.
export type Child = Node | string;

/** `tag.class.class`. Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  name: Tag | `${Tag}.${string}`,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const [tag, ...classes] = name.split('.');
  const node = document.createElement(tag as Tag);
  node.classList.add(...classes);
  node.append(...children);
  return node;
}

export const link = (href: string, ...children: Child[]): HTMLAnchorElement =>
  Object.assign(element('a', ...children), { href });

export const note = (...children: Child[]): HTMLElement => element('p.note', ...children);

/** A line breaks between its sentences rather than within one. */
export const headline = (text: string): HTMLElement =>
  element('h1', ...text.split(/(?<=\.)( )/).map((part) => (part === ' ' ? part : element('span', part))));

export const card = (title: string, ...children: Child[]): HTMLElement =>
  element('section.card', element('h2', title), ...children);

export const columns = (...children: Child[]): HTMLElement => element('div.columns', ...children);

export const figures = (items: [value: string, label: string][]): HTMLElement =>
  element('div.figures', ...items.map(([value, label]) => element('div.figure', element('strong', value), label)));

export const button = (label: string, onclick: () => void): HTMLButtonElement =>
  Object.assign(element('button', label), { type: 'button', onclick });

export function chooser(
  label: string,
  choices: string[],
  chosen: string | null,
  onChange: (choice: string) => void,
): HTMLElement {
  const select = element('select', ...choices.map((choice) => new Option(choice, choice, false, choice === chosen)));
  select.ariaLabel = label;
  select.onchange = () => onChange(select.value);
  return element('label', label, select);
}

export function swatch(colour: string, shape = 'dot'): HTMLElement {
  const mark = element(`span.swatch.${shape}`);
  mark.style.color = colour;
  return mark;
}

export const legend = (...keys: Child[][]): HTMLElement =>
  element('div.legend', ...keys.map((key) => element('span', ...key)));

/** Each tone has a sign of its own, so that colour is not needed. */
export const SIGNS = { good: '✓', caution: '!', bad: '✕' };

export function statements(items: { tone: keyof typeof SIGNS; lead: string; text: string }[]): HTMLElement {
  const item = ({ tone, lead, text }: (typeof items)[number]): HTMLElement =>
    element(`li.${tone}`, element('span.sign', SIGNS[tone]), element('span', element('strong', lead), ` ${text}`));
  return element('ul.statements', ...items.map(item));
}

export function masthead(title: string, isSimulated: boolean, navigation: HTMLElement): HTMLElement {
  const badge = isSimulated ? [element('span.badge', 'Simulated data')] : [];
  return element(
    'header',
    element('div.title', element('b', 'railtruth'), element('span', title), ...badge),
    navigation,
  );
}

export const embeddedData = <T>(): T => JSON.parse(document.getElementById('data')?.textContent ?? '') as T;

export const formatNumber = (value: number, decimals = 0): string =>
  Number.isFinite(value)
    ? value.toLocaleString('en-US', {
        minimumFractionDigits: decimals,
        maximumFractionDigits: decimals,
        signDisplay: 'negative',
      })
    : '–';

/** To three digits. */
export const formatValue = (value: number): string =>
  Number.isFinite(value) ? (value || 0).toLocaleString('en-US', { maximumSignificantDigits: 3 }) : '–';

export const withUnit = (text: string, unit: string): string =>
  unit === '°' ? `${text}°` : `${text} ${unit.replace('1/', '/')}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
