import 'leaflet/dist/leaflet.css';
import type { SurveyPage } from '../../shared/analysis/survey/output/page.ts';
import { countOf } from '../../shared/base/wording.ts';
import { type Quantity, QUANTITY_UNITS } from '../../shared/model/edge-survey.ts';
import { fitDrawings } from '../fitted.ts';
import '../page.css';
import {
  button,
  capitalised,
  card,
  chooser,
  element,
  embeddedData,
  figures,
  formatNumber,
  formatValue,
  headline,
  link,
  masthead,
  note,
  statements,
  withUnit,
} from '../parts.ts';
import { type Column, numberColumn, table } from '../table.ts';
import { profileParts } from './profiles.ts';
import { surveyMap } from './survey-map.ts';
import { changeText, kmText } from './words.ts';

const page = embeddedData<SurveyPage>();
const { changes, kept, km, profiles } = page;

const profileBox = element('div');
const map = surveyMap(page, showProfile);

function showProfile(edgeId: string): void {
  const plots = profiles.find((own) => own.edgeId === edgeId);
  const choices = [...new Set([...profiles.map((own) => own.edgeId), edgeId])];
  profileBox.replaceChildren(
    element('div.controls', chooser('Edge', choices, edgeId, showProfile)),
    ...(plots
      ? profileParts(
          plots,
          changes.filter((change) => change.edge_id === edgeId),
        )
      : [
          note(
            `The page has the profiles of ${countOf(profiles.length, 'edge')}, and this is not among them. features.csv has its values.`,
          ),
        ]),
  );
  fitDrawings();
}

type Place = Pick<(typeof changes)[number], 'edge_id' | 'from_position' | 'to_position' | 'passes'>;

/** The columns that both tables begin with. An edge's name leads to its place and its profiles. */
function placeColumns<Row extends Place>(rows: Row[], courses: number[][][]): Column<Row>[] {
  const courseOf = new Map(rows.map((row, i) => [row, courses[i]]));
  const open = (row: Row): void => {
    map.show(courseOf.get(row) ?? []);
    showProfile(row.edge_id);
    profileBox.scrollIntoView({ block: 'nearest' });
  };
  return [
    { head: 'Edge', cell: (row) => button(row.edge_id, () => open(row)) },
    numberColumn('From (m)', (row) => row.from_position, formatNumber),
    numberColumn('To (m)', (row) => row.to_position, formatNumber),
    numberColumn('Passes', (row) => row.passes, formatNumber),
  ];
}

function overview(): HTMLElement[] {
  const found =
    changes.length === 0
      ? 'Nothing differs from the map beyond doubt.'
      : `The map needs ${countOf(changes.length, 'change')}.`;
  const errors = (['lateral', 'cant', 'gradient', 'azimuth'] satisfies Quantity[]).flatMap(
    (name): [string, string][] => {
      const error = page.errors[name];
      return error === undefined
        ? []
        : [
            [
              withUnit(formatValue(Number(error.toPrecision(2))), QUANTITY_UNITS[name]),
              `median standard error, ${name}`,
            ],
          ];
    },
  );
  const basis = `${countOf(page.runs, 'run')} on ${countOf(page.days, 'day')}, compared with the map of ${page.map_version}. A stretch needs ${countOf(page.min_passes, 'pass', 'passes')}.`;
  return [
    element(
      'div',
      headline(
        `${kmText(km.surveyed)} of ${kmText(km.map)} are surveyed. ${km.surveyed > 0 && !page.map_is_drawn ? found : ''}`.trim(),
      ),
      element('p.lead', basis),
    ),
    ...(errors.length > 0 ? [figures(errors)] : []),
    card('Where', ...map.parts),
  ];
}

function changesCard(): HTMLElement {
  const sigmas = (change: (typeof changes)[number]): number => Math.abs(change.difference / change.standard_error);
  const columns: Column<(typeof changes)[number]>[] = [
    ...placeColumns(changes, page.changeCourses),
    { head: 'Quantity', cell: ({ quantity }) => quantity },
    { head: 'Measured less mapped', cell: changeText, value: ({ difference }) => difference },
  ];
  const caption =
    'The clearest come first. Each is seen along its edge, at its worst. Lateral is positive to the right.';
  const clearestFirst = changes.toSorted((a, b) => sigmas(b) - sigmas(a));
  return card(
    'What differs from the map',
    table(clearestFirst, columns, {
      caption,
      empty: page.map_is_drawn ? 'The map is only a drawn line, so it is not compared.' : 'Nothing, beyond doubt.',
    }),
  );
}

function keptCard(): HTMLElement {
  const reasons = Object.entries(page.keptBecause) as [keyof typeof page.keptBecause, string][];
  const items = reasons
    .filter(([reason]) => km[reason] > 0)
    .map(([reason, text]) => ({ tone: 'caution' as const, lead: kmText(km[reason]), text }));
  const undriven = km.map - km.surveyed - reasons.reduce((sum, [reason]) => sum + km[reason], 0);
  if (page.network.some(({ coverage }) => coverage === 'undriven'))
    items.push({ tone: 'caution', lead: kmText(undriven), text: 'has no pass at all.' });
  const columns: Column<(typeof kept)[number]>[] = [
    ...placeColumns(kept, page.keptCourses),
    { head: 'Why', cell: ({ reason }) => reason.replace('-', ' ') },
  ];
  const longestFirst = kept.toSorted((a, b) => b.to_position - b.from_position - (a.to_position - a.from_position));
  const words = {
    caption: 'Driven, but kept as the map had it. The longest come first.',
    empty: 'Every stretch that was driven is surveyed.',
  };
  return card(
    'Where more passes are needed',
    ...(items.length > 0 ? [statements(items)] : []),
    table(longestFirst, columns, words),
  );
}

function calibrationCard({ vehicle, values, inseparable }: SurveyPage['calibration'][number]): HTMLElement {
  const limits = inseparable.map((text) => ({ tone: 'caution' as const, lead: 'The passes cannot tell', text }));
  return card(
    `Calibration of ${vehicle}`,
    element('ul', ...values.map((line) => element('li', line))),
    ...(limits.length > 0 ? [statements(limits), note('The map’s standard errors count these in.')] : []),
  );
}

const parts: Record<string, HTMLElement[]> = {
  overview: overview(),
  changes: [changesCard()],
  profiles: [card('Mapped and measured', profileBox)],
  passes: [keptCard()],
  calibration: page.calibration.map(calibrationCard),
};
const app = document.getElementById('app') ?? document.body;
const links = Object.keys(parts).map((id) => link(`#${id}`, capitalised(id)));
app.before(masthead('Track survey', page.isSimulated, element('nav', ...links)));
app.append(...Object.entries(parts).map(([id, content]) => Object.assign(element('div.stack', ...content), { id })));
if (profiles.length > 0) showProfile(profiles[0].edgeId);
else profileBox.append(note('No pass has crossed the map.'));
fitDrawings();
