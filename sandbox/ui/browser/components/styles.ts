import { xcss } from '@atlaskit/primitives/xcss';
import { type ComponentType, createElement } from 'react';
import { type Mapping, mapTo, type Props } from './mapping';

const SIDE = '(Top|Right|Bottom|Left|(Block|Inline)(Start|End)?)?';
const ALLOWED = new RegExp(
  `^(${[
    'color|backgroundColor|boxShadow|opacity|textAlign|display|flexGrow|position|overflow[XY]?',
    'width|height|(min|max)(Width|Height)',
    `(margin|padding)${SIDE}`,
    `border${SIDE}(Color|Width)|border(Top|Right|Bottom|Left)?Style|border\\w*Radius`,
  ].join('|')})$`,
);
const PADDINGS =
  'padding paddingBlock paddingBlockEnd paddingBlockStart paddingInline paddingInlineEnd paddingInlineStart';

function forbiddenIn(styles: object): string[] {
  return Object.entries(styles).flatMap(([name, value]) => {
    if (/^[:@]/.test(name)) return forbiddenIn(value);
    return ALLOWED.test(name) ? [] : [name];
  });
}

function checkStyles(styles: unknown): string | undefined {
  const forbidden = forbiddenIn(styles as object);
  return forbidden.length > 0 ? `UI Kit does not allow ${forbidden.join(', ')}.` : undefined;
}

/** UI Kit's `xcss` hands its argument on as it is. The host applies Atlaskit's. */
export function mapStyled<Own>(component: ComponentType<Own>, props: string): Mapping {
  const Styled = ({ xcss: styles, ...rest }: Props): React.ReactNode =>
    createElement(component as ComponentType<Props>, { ...rest, xcss: styles && xcss(styles) });
  return mapTo(Styled, `${props} ${PADDINGS} backgroundColor testId xcss`, { xcss: checkStyles });
}
