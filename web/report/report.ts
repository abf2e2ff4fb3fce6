import type { ReportData } from '../../shared/analysis/report/data.ts';
import { embeddedData } from '../parts.ts';
import { unpack } from './unpack.ts';

export const report = embeddedData<ReportData>();
export const runs = unpack(report.runs);
export const warnings = unpack(report.warnings);
export const thresholds = unpack(report.thresholds);
export const [network] = report.views.network_availability;

export const pointCount = runs.reduce((sum, run) => sum + run.points, 0);
export const verifiedCount = runs.reduce((sum, run) => sum + run.verified, 0);
