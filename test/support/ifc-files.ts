// Writes IFC 4.3 alignments.

/**
 * An alignment is { name, plan, vertical?, cant?, placement? }. A plan's segment is [x, y, ...the other attributes];
 * the others are their attributes from the station on. Entities #1 to #99 are the head's, where #5 is the grid.
 */
export function ifcFile(
  alignments,
  { units = METRIC, conversion = '500000.,7000000.,0.,$,$,$', system = "'EPSG:3067',$,$,$,$,$,$" } = {},
) {
  const lines = [];
  const add = (type, attributes) => `#${lines.push(`#${lines.length + 101}=IFC${type}(${attributes});`) + 100}`;
  const product = (type, name, rest) => add(type, `'guid${lines.length}',$,'${name}',$,$,${rest}`);
  const nest = (whole, parts) => add('RELNESTS', `'g',$,$,$,${whole},(${parts})`);
  const layout = (kind, segments, rest = '') => {
    const whole = product(`ALIGNMENT${kind}`, '', `$,$${rest}`);
    nest(
      whole,
      segments.map((values) => {
        const attributes =
          kind === 'HORIZONTAL' ? [add('CARTESIANPOINT', `(${values.slice(0, 2)})`), ...values.slice(2)] : values;
        return product(
          'ALIGNMENTSEGMENT',
          '',
          `$,$,${add(`ALIGNMENT${kind}SEGMENT`, `$,$,${attributes.slice(0, -1)},.${values.at(-1)}.`)}`,
        );
      }),
    );
    return whole;
  };
  for (const { name = 'A', plan, vertical, cant, placement } of alignments) {
    const axes =
      placement &&
      add(
        'AXIS2PLACEMENT3D',
        `${add('CARTESIANPOINT', `(${placement.at})`)},$,${add('DIRECTION', `(${placement.xAxis})`)}`,
      );
    const alignment = product('ALIGNMENT', name, `${axes ? add('LOCALPLACEMENT', `$,${axes}`) : '$'},$,$`);
    nest(
      alignment,
      [
        layout('HORIZONTAL', plan),
        vertical && layout('VERTICAL', vertical),
        cant && layout('CANT', cant, ',1.5'),
      ].filter(Boolean),
    );
  }
  return `ISO-10303-21;
HEADER; /* a comment; with a ' in it */
FILE_NAME('a;b/*c','',(''),(''),'','','');
FILE_SCHEMA(('IFC4X3_ADD2'));
ENDSEC;
DATA;
#1=IFCPROJECT('g',$,'P',$,$,$,$,(#3),#2);
#2=IFCUNITASSIGNMENT((#10,#11));
#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,$,$);
#4=IFCMAPCONVERSION(#3,#5,/* eastings */
  ${conversion});
#5=IFCPROJECTEDCRS(${system});
#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);
${units}
${lines.join('\n')}
ENDSEC;
END-ISO-10303-21;
`;
}

export const METRIC = '#10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#11=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);';
export const MILLIMETRES = METRIC.replace('$,.METRE', '.MILLI.,.METRE');
export const FEET_AND_DEGREES = `#10=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'foot',#12);#12=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#6);
#11=IFCCONVERSIONBASEDUNIT($,.PLANEANGLEUNIT.,'degree',#13);#13=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(0.01745),#7);`;

export const straight = (length, direction = 0) => [0, 0, direction, 0, 0, length, '$', 'LINE'];
