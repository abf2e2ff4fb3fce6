import { formatCount, listSome } from '../../shared/base/wording.ts';

export interface Warning {
  /** The run that it is about, if any. */
  subject?: string;
  text: string;
}

/** A warning without its particulars: files, quoted names, lists after a colon, numbers and plurals. */
function kindOf(text: string): string {
  return text
    .replace(/\b(recordings|routes|balises|maps)\/.*?\.\w+(\.gz)?(?:[ :,]|$)/g, '')
    .replace(/"[^"]*"|\([^)]*\)|\S*\d\S*/g, '')
    .replace(/(?<=[a-z]{3}): [^.]*\.?$/, '')
    .replace(/s\b|[\s,.:]+/g, '');
}

/** One line for each kind of warning: its first, and how many more there are. The rarest kinds come last, nearest the prompt. */
export function groupWarnings(warnings: Warning[]): string[] {
  const groups = new Map<string, Warning[]>();
  for (const warning of warnings) {
    const group = groups.get(kindOf(warning.text));
    if (group) group.push(warning);
    else groups.set(kindOf(warning.text), [warning]);
  }
  return [...groups.values()]
    .sort((a, b) => b.length - a.length)
    .map(([{ subject, text }, ...rest]) => {
      const others = [...new Set(rest.flatMap((warning) => warning.subject ?? []))];
      const more = `\n  And ${formatCount(rest.length)} more like it${others.length > 0 ? `, in ${listSome(others, 3)}` : ''}: see "railtruth status".`;
      return `${subject === undefined ? '' : `${subject}: `}${text}${rest.length > 0 ? more : ''}`;
    });
}
