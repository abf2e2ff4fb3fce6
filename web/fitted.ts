// Drawings that follow the width of their box, on the screen and on paper.
import { element } from './parts.ts';

const drawings = new Map<HTMLElement, { width: number; draw: (width: number) => void }>();

/** Calls `draw` once the box is in the page, and whenever its width has changed. */
export function onWidth(box: HTMLElement, draw: (width: number) => void): void {
  drawings.set(box, { width: 0, draw });
}

export function fitted(draw: (width: number) => Element): HTMLElement {
  const box = element('div.chart');
  onWidth(box, (width) => box.replaceChildren(draw(width)));
  return box;
}

export function fitDrawings(): void {
  for (const [box, drawing] of drawings) {
    if (!box.isConnected) drawings.delete(box);
    else if (box.clientWidth > 0 && box.clientWidth !== drawing.width) {
      drawing.width = box.clientWidth;
      drawing.draw(drawing.width);
    }
  }
}

addEventListener('resize', fitDrawings);
// No script runs once the browser lays out for paper, so the page takes the paper's width before that.
for (const event of ['beforeprint', 'afterprint']) {
  addEventListener(event, () => {
    document.body.classList.toggle('paper', event === 'beforeprint');
    fitDrawings();
  });
}
