import type { ComponentType } from 'react';

export type Props = Record<string, unknown>;

/** How one UI Kit component is drawn. */
export interface Mapping {
  component: ComponentType<Props>;
  /** Those that UI Kit documents and that are passed on. Any other is refused. */
  props: string[];
  /** By prop: says what is wrong with a value, if anything. */
  checks?: Record<string, (value: unknown) => string | undefined>;
}

export type Mappings = Record<string, Mapping>;

/** `props` is a list of names with spaces between. */
export function mapTo<Own>(component: ComponentType<Own>, props = '', checks?: Mapping['checks']): Mapping {
  return { component: component as ComponentType<Props>, props: props.split(/\s+/), checks };
}
