import Heading from '@atlaskit/heading/heading';
import React, { type ReactNode } from 'react';
import { type Mappings, mapTo } from './mapping';

const DEFAULT_HEIGHT = 400;
const MOST_LABELS = 8;

type Accessor = string | number;

interface ChartProps {
  data: Record<Accessor, unknown>[];
  xAccessor: Accessor;
  yAccessor: Accessor;
  colorAccessor: Accessor;
  colorPalette?: (string | { key: string; value: string })[];
  title?: string;
  subtitle?: string;
  height?: number;
  width?: number;
}

/** `color.chart.success.bold` is the variable `--ds-chart-success-bold`. */
function colorOf(palette: ChartProps['colorPalette'], series: string, index: number): string {
  const entry = palette?.find((color, at) => (typeof color === 'string' ? at === index : color.key === series));
  const color = (typeof entry === 'object' ? entry.value : entry) ?? `color.chart.categorical.${(index % 8) + 1}`;
  return color.startsWith('color.') ? `var(--ds-${color.split('.').slice(1).join('-')})` : color;
}

/** Atlaskit ships no charts, so this one has Forge's content but not its exact look. */
function StackBarChart(props: ChartProps): ReactNode {
  const { data, xAccessor, yAccessor, colorAccessor, title, subtitle, width, height = DEFAULT_HEIGHT } = props;
  const points = data.map((row) => ({
    x: String(row[xAccessor]),
    y: Number(row[yAccessor]),
    series: String(row[colorAccessor]),
  }));
  const allSeries = [...new Set(points.map(({ series }) => series))];
  const colors = new Map(allSeries.map((series, index) => [series, colorOf(props.colorPalette, series, index)]));
  const bars = [...new Set(points.map(({ x }) => x))].map((x) => ({
    x,
    parts: points.filter((point) => point.x === x),
  }));
  const top = Math.max(1, ...bars.map(({ parts }) => parts.reduce((sum, { y }) => sum + y, 0)));
  const labelEvery = Math.ceil(bars.length / MOST_LABELS);
  return (
    <figure className="chart" style={{ width, height }}>
      <figcaption>
        {title && (
          <Heading size="small" as="div">
            {title}
          </Heading>
        )}
        <small>{subtitle}</small>
      </figcaption>
      <div className="plot" data-top={top.toLocaleString()}>
        {bars.map(({ x, parts }, index) => (
          <div key={x} className="bar" data-label={index % labelEvery === 0 ? x : undefined}>
            {parts.map(({ y, series }) => (
              <div
                key={series}
                title={`${x}, ${series}: ${y}`}
                style={{ height: `${(100 * y) / top}%`, background: colors.get(series) }}
              />
            ))}
          </div>
        ))}
      </div>
      <div className="row">
        {allSeries.map((series) => (
          <small key={series}>
            <span style={{ color: colors.get(series) }}>■</span> {series}
          </small>
        ))}
      </div>
    </figure>
  );
}

export const chart: Mappings = {
  StackBarChart: mapTo(
    StackBarChart,
    'colorAccessor colorPalette data height subtitle title width xAccessor yAccessor',
  ),
};
