import 'leaflet/dist/leaflet.css';
import 'uplot/dist/uPlot.min.css';
import { fitDrawings } from '../fitted.ts';
import '../page.css';
import { type Child, element, link, masthead } from '../parts.ts';
import { addressOf, currentAddress } from './address.ts';
import { closeMaps } from './map.ts';
import { networkView } from './views/network-view.ts';
import { verdictView } from './views/verdict-view.ts';
import { qualityView } from './views/quality-view.ts';
import './report.css';
import { report } from './report.ts';
import { runView } from './views/run-view.ts';
import { runsView } from './views/runs-view.ts';

const TITLE = document.title;
const VIEWS: { name: string; tab: string; draw: (parameters: URLSearchParams) => Child[] }[] = [
  { name: 'verdict', tab: 'Verdict', draw: verdictView },
  { name: 'network', tab: 'Network', draw: networkView },
  { name: 'runs', tab: 'Runs', draw: runsView },
  { name: 'quality', tab: 'Data quality', draw: qualityView },
  { name: 'run', tab: 'Runs', draw: runView },
];

const app = document.getElementById('app') ?? document.body;
const tabs = VIEWS.slice(0, -1).map(({ name, tab }) => link(addressOf(name), tab));
app.before(masthead(TITLE, report.isSimulated, element('nav', ...tabs)));

function show(): void {
  const { view, parameters } = currentAddress();
  const { tab, draw } = VIEWS.find(({ name }) => name === view) ?? VIEWS[0];
  for (const own of tabs) own.ariaCurrent = own.textContent === tab ? 'page' : null;
  document.title = `${parameters.get('name') ?? tab} · ${TITLE}`;
  closeMaps();
  app.replaceChildren(...draw(parameters));
  fitDrawings();
  const target = app.querySelector<HTMLElement>('.target');
  if (target) target.scrollIntoView();
  else scrollTo(0, 0);
  // The link that was followed is gone, so the keyboard goes on from what it led to.
  Object.assign(target ?? app, { tabIndex: -1 }).focus({ preventScroll: true });
}

addEventListener('hashchange', show);
show();
