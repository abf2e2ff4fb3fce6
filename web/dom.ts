export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

export function table(head: string[], rows: string[][]): HTMLElement {
  const row = (tag: 'th' | 'td', cells: string[]): HTMLElement =>
    element('tr', ...cells.map((cell) => element(tag, cell)));
  return element(
    'table',
    element('thead', row('th', head)),
    element('tbody', ...rows.map((cells) => row('td', cells))),
  );
}
