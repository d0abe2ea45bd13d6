import { StackBarChart } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { Result } from '../admin';

const HOUR_MS = 3_600_000;

/** A bar an hour for a day, and otherwise a bar a day. */
export function AttemptChart({ overview: { since, now, hours } }: { overview: Result<'getOverview'> }): ReactNode {
  const isHourly = now - since <= 24 * HOUR_MS;
  const labelOf = (time: number): string =>
    new Date(time).toLocaleString(
      undefined,
      isHourly ? { hour: '2-digit', minute: '2-digit' } : { month: 'short', day: 'numeric' },
    );
  const byHour = new Map(hours.map((tally) => [tally.startsAt, tally]));
  const bars = new Map<string, { succeeded: number; failed: number }>();
  for (let time = since; time <= now; time += HOUR_MS) {
    const { succeeded, failed } = bars.get(labelOf(time)) ?? { succeeded: 0, failed: 0 };
    const tally = byHour.get(time);
    bars.set(labelOf(time), { succeeded: succeeded + (tally?.succeeded ?? 0), failed: failed + (tally?.failed ?? 0) });
  }
  return (
    <StackBarChart
      title={`Attempts by ${isHourly ? 'hour' : 'day'}`}
      height={240}
      data={[...bars].flatMap(([time, { succeeded, failed }]) => [
        { time, outcome: 'Succeeded', attempts: succeeded },
        { time, outcome: 'Failed', attempts: failed },
      ])}
      xAccessor="time"
      yAccessor="attempts"
      colorAccessor="outcome"
      colorPalette={[
        { key: 'Succeeded', value: 'color.chart.success' },
        { key: 'Failed', value: 'color.chart.danger' },
      ]}
    />
  );
}
