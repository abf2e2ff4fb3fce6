import { UsageError } from '../../shared/base/errors.ts';
import type { RunId } from '../../shared/model/uploads.ts';

export function runIdOf(name: string): RunId {
  const [, vehicle, run] = /^([^/]+)\/(.+)$/s.exec(name.normalize()) ?? [];
  if (!run) throw new UsageError(`Give the run as <vehicle>/<run>, not "${name}". "railtruth status" lists them.`);
  return { vehicle, run };
}
