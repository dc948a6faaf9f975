// model.json: what `lanes` hands to `anomalies`, with the features of lanes.geojson.
import type { Feature } from '../sinks/geojson.ts';
import type { Picture } from './picture.ts';
import type { Rules } from './rules.ts';

export const MAP_FILE = 'lanes.geojson';
export const MODEL_FILE = 'model.json';

export const MODEL_FORMAT = 'shoal-lanes-model';
export const MODEL_VERSION = 1;

export interface StopSample {
  cluster: number;
  lat: number;
  lon: number;
}

export interface GravityVector extends StopSample {
  speed: number;
  course: number;
  /** Great-circle metres, whatever the unit of eps. */
  medianDistance: number;
  points: number;
}

/** Null where the training reports gave no measure. */
export interface Thresholds {
  stopDistance: number | null;
  relativeDistance: number | null;
  similarity: number | null;
}

export interface Model {
  options: Rules;
  thresholds: Thresholds;
  gravityVectors: GravityVector[];
  stopSamples: StopSample[];
  /** Those of lanes.geojson, so that the file alone is enough to draw anomalies over the lanes. */
  features: Feature<unknown>[];
  /** Absent from the models of earlier releases, and if no report had a vessel id. */
  traffic?: Picture;
}

/** A line for each item of the lists. */
export function* modelText({ options, thresholds, traffic, ...lists }: Model): Generator<Uint8Array> {
  const head = { format: MODEL_FORMAT, formatVersion: MODEL_VERSION, options, thresholds };
  yield Buffer.from(JSON.stringify(head, null, 2).slice(0, -2));
  for (const [name, items] of Object.entries<unknown[]>(lists)) {
    yield Buffer.from(`,\n  "${name}": [${items.map((item) => `\n    ${JSON.stringify(item)}`).join(',')}\n  ]`);
  }
  if (traffic) {
    const cells = JSON.stringify(traffic.cells).slice(1, -1).replaceAll('[', '\n    [');
    yield Buffer.from(`,\n  "traffic": {"cellMetres": ${traffic.cellMetres}, "cells": [${cells}\n  ]}`);
  }
  yield Buffer.from('\n}\n');
}

export interface Extent {
  west: number;
  south: number;
  east: number;
  north: number;
}

/** A row of clusters.csv, and the properties of its feature. */
export interface ClusterRow extends Extent {
  cluster: number;
  kind: 'moving' | 'stopped';
  points: number;
  /** Null if no report has an id. */
  vessels: number | null;
  speed: number;
  /** Null for a stop. */
  course: number | null;
  lat: number;
  lon: number;
  /** Null for a stop, and absent from the models of the first release. */
  length_m?: number | null;
  width_m?: number | null;
}

/** Most vessels first, or without ids most reports. */
export const busiestFirst = (a: Pick<ClusterRow, 'vessels' | 'points'>, b: typeof a): number =>
  (b.vessels ?? 0) - (a.vessels ?? 0) || b.points - a.points;
