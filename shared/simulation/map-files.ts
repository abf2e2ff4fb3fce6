import { DEGREES_PER_RADIAN, wrap360 } from '../base/geometry/angles.ts';
import { LocalScale } from '../base/geometry/ellipsoid.ts';
import { CsvWriter } from './csv-writer.ts';
import type { SurveyError } from './imperfections.ts';
import { type Joint, mapPosition, type Network, type SimulatedEdge } from './railway/line.ts';
import type { MapFault } from './map-faults.ts';
import { TrackPoint } from './railway/track.ts';
import type { SetupErrors } from './setup-errors.ts';

const FEATURE_SPACING = 10; // m

/** A displaced track reaches its full offset over this many metres. */
const DISPLACEMENT_RAMP = 20;

/** The map as its files give it: the true network, with the map's faults and errors. */
export class MapFiles {
  private readonly edges: Set<SimulatedEdge>;
  private readonly faults: MapFault[];
  private readonly survey: SurveyError | undefined;
  private readonly errors: SetupErrors;
  private readonly scale = new LocalScale();
  private readonly point = new TrackPoint();

  constructor(network: Network, faults: MapFault[], survey: SurveyError | undefined, errors: SetupErrors = {}) {
    this.errors = errors;
    this.survey = survey;
    this.faults = faults;
    this.edges = new Set(network.edges.filter((edge) => !this.faultOn(edge, 'unmapped-section')));
  }

  *network(): Generator<string> {
    let before = '{"type":"FeatureCollection","features":[\n';
    const joints = new Set<Joint>();
    for (const edge of this.edges) {
      const features = [feature({ id: edge.id }, 'LineString', this.vertices(edge))];
      for (const joint of [edge.lower, edge.upper]) {
        if (!joints.has(joint)) features.push(...this.relations(joint));
        joints.add(joint);
      }
      yield before + features.join(',\n');
      before = ',\n';
    }
    yield '\n]}\n';
  }

  *features(): Generator<string> {
    yield 'edge_id,position,cant,gradient,radius,azimuth\n';
    const csv = new CsvWriter();
    for (const edge of this.edges) {
      const [wrongCant, wrongGradient] = [this.faultOn(edge, 'wrong-cant'), this.faultOn(edge, 'wrong-features')];
      const end = Math.floor(edge.track.length * 100) / 100;
      const rows = Math.round(end / FEATURE_SPACING);
      for (let row = 0; row <= rows; row++) {
        const position = row < rows ? row * FEATURE_SPACING : end;
        const added = (fault: MapFault | undefined): number =>
          fault && position >= fault.from && position <= fault.to ? fault.size : 0;
        const error = (name: keyof SurveyError): number => this.survey?.[name].at(chainageAt(edge, position)) ?? 0;
        const { cant, gradient, curvature } = this.featuresOfRow(edge, position, error('misplacement'));
        csv.text(edge.id).number(position, 2);
        csv.number(1000 * cant + added(wrongCant) + error('cant'), 1);
        csv.number(1000 * gradient + added(wrongGradient) + error('gradient'), 2);
        csv.number(Math.abs(curvature) < 1e-7 ? 0 : 1 / curvature, 1);
        csv.number(wrap360(this.azimuth() * DEGREES_PER_RADIAN + error('azimuth')), 4).endRow();
      }
      yield csv.take();
    }
  }

  *balises(): Generator<string> {
    yield 'balise_id,edge_id,position,direction\n';
    for (const { balises } of this.edges) {
      yield balises.map(({ id, edgeId, position, direction }) => `${id},${edgeId},${position},${direction}\n`).join('');
    }
  }

  private vertices(edge: SimulatedEdge): number[][] {
    const { track } = edge;
    const displaced = this.faultOn(edge, 'displaced-track');
    const vertices = Array.from({ length: track.nodeCount }, (_, node) => {
      const position = mapPosition(edge, track.nodePosition(node));
      const { longitude, latitude, height } = this.surveyed(edge, position);
      if (!displaced) return vertex(longitude, latitude, height);
      const inside = Math.min(position - displaced.from, displaced.to - position);
      const offset = displaced.size * Math.max(0, Math.min(1, inside / DISPLACEMENT_RAMP));
      const azimuth = this.azimuth();
      const { east, north } = this.scale;
      return vertex(
        longitude + (offset * Math.cos(azimuth)) / east,
        latitude - (offset * Math.sin(azimuth)) / north,
        height,
      );
    });
    return edge.reversed ? vertices.reverse() : vertices;
  }

  /** One netrelation for each pair of edges. The two arms of a switch meet, but no train passes between them. */
  private relations(joint: Joint): string[] {
    const ends = [...joint.below, ...joint.above]
      .filter((edge) => this.edges.has(edge))
      .map((edge) => ({ edge, isBelow: edge.upper === joint, end: (edge.upper === joint) === edge.reversed ? 0 : 1 }));
    return ends.flatMap((a, i) =>
      ends.slice(i + 1).map((b) => {
        const { longitude, latitude, height } = this.surveyed(a.edge, a.end * a.edge.track.length);
        const properties = {
          id: `${a.edge.id}.${a.end}-${b.edge.id}.${b.end}`,
          type: 'netrelation',
          netelementA: a.edge.id,
          netelementB: b.edge.id,
          positionOnA: a.end,
          positionOnB: b.end,
          navigability: a.isBelow === b.isBelow ? 'none' : 'both',
        };
        return feature(properties, 'Point', vertex(longitude, latitude, height));
      }),
    );
  }

  private faultOn(edge: SimulatedEdge, name: MapFault['fault']): MapFault | undefined {
    return this.faults.find(({ fault, edgeId }) => fault === name && edgeId === edge.id);
  }

  /** The true track at a position of the map, seen the way the edge is stored. */
  private locate(edge: SimulatedEdge, position: number): TrackPoint {
    return edge.track.locate(mapPosition(edge, position), edge.reversed ? -1 : 1, this.point);
  }

  /** The track whose values a feature row has. They were taken `surveyMiss` metres up the line, or further. */
  private featuresOfRow(edge: SimulatedEdge, position: number, surveyMiss: number): TrackPoint {
    const sense = edge.reversed ? -1 : 1;
    const { metres = 0, from = 0, to = 0 } = this.errors.misplacedFeatures ?? {};
    const chainage = chainageAt(edge, position);
    if (metres === 0 || chainage < from || chainage > to) return this.locate(edge, position + sense * surveyMiss);
    const up = mapPosition(edge, position) + surveyMiss + metres;
    const [above, below] = [edge.upper.above.at(0), edge.lower.below.at(0)];
    if (above && up > edge.track.length) return above.track.locate(up - edge.track.length, sense, this.point);
    if (below && up < 0) return below.track.locate(up + below.track.length, sense, this.point);
    return edge.track.locate(up, sense, this.point);
  }

  /** The track at a position of the map, where the map draws it. */
  private surveyed(edge: SimulatedEdge, position: number): TrackPoint {
    const point = this.locate(edge, position);
    const scale = this.scale.at(point.latitude);
    const error = (axis: 'east' | 'north'): number =>
      ((this.survey?.[axis].at(chainageAt(edge, position)) ?? 0) - (this.errors.mapOffset?.[axis] ?? 0)) / scale[axis];
    point.longitude += error('east');
    point.latitude += error('north');
    return point;
  }

  /** In rad, at the point last located. */
  private azimuth(): number {
    const { east, north } = this.scale.at(this.point.latitude);
    return Math.atan2(this.point.longitudeRate * east, this.point.latitudeRate * north);
  }
}

const chainageAt = (edge: SimulatedEdge, position: number): number => edge.chainage + mapPosition(edge, position);

function vertex(longitude: number, latitude: number, height: number): number[] {
  return [Math.round(longitude * 1e8) / 1e8, Math.round(latitude * 1e8) / 1e8, Math.round(height * 1000) / 1000];
}

function feature(properties: object, type: string, coordinates: unknown): string {
  return JSON.stringify({ type: 'Feature', properties, geometry: { type, coordinates } });
}
