import Heading from '@atlaskit/heading/heading';
import AtlaskitLink from '@atlaskit/link/link';
import Lozenge from '@atlaskit/lozenge/lozenge';
import { Text as AtlaskitText } from '@atlaskit/primitives/compiled/text';
import type { CodeBlockProps, HeadingProps, ListProps } from '@forge/react';
import React, { type ComponentProps, type PropsWithChildren, type ReactNode } from 'react';
import { localUrl, useSite } from '../site';
import { type Mappings, mapTo } from './mapping';

const HEADING_SIZES = { h1: 'large', h2: 'medium', h3: 'small', h4: 'xsmall', h5: 'xxsmall', h6: 'xxsmall' } as const;

/** In UI Kit, unlike Atlaskit, a heading may leave its size to its level. */
function SizedHeading({ size, ...props }: HeadingProps): ReactNode {
  return <Heading {...props} size={size ?? HEADING_SIZES[props.as as keyof typeof HEADING_SIZES] ?? 'medium'} />;
}

/** In UI Kit, unlike Atlaskit, text is a paragraph unless it says otherwise. */
function Text(props: ComponentProps<typeof AtlaskitText>): ReactNode {
  return <AtlaskitText as="p" {...props} />;
}

function Link({ href, openNewTab, children }: PropsWithChildren<{ href: string; openNewTab?: boolean }>): ReactNode {
  return (
    <AtlaskitLink href={localUrl(useSite(), href)} target={openNewTab ? '_blank' : undefined}>
      {children}
    </AtlaskitLink>
  );
}

/** Without the colours of its language. */
function CodeBlock({ text, showLineNumbers = true, shouldWrapLongLines, testId }: CodeBlockProps): ReactNode {
  return (
    <pre className="code-block" data-numbered={showLineNumbers} data-wrapped={shouldWrapLongLines} data-testid={testId}>
      {React.createElement(
        'code',
        null,
        ...text.split(/(?<=\n)/).map((line) => React.createElement('span', null, line)),
      )}
    </pre>
  );
}

function List({ type, children }: ListProps): ReactNode {
  return React.createElement(type === 'ordered' ? 'ol' : 'ul', { className: 'list' }, children);
}

export const text: Mappings = {
  CodeBlock: mapTo(CodeBlock, 'language shouldWrapLongLines showLineNumbers testId text'),
  Heading: mapTo(SizedHeading, 'as color id size testId'),
  Link: mapTo(Link, 'href openNewTab'),
  List: mapTo(List, 'type'),
  ListItem: mapTo(({ children }: PropsWithChildren) => <li>{children}</li>),
  Lozenge: mapTo(Lozenge, 'appearance isBold maxWidth testId'),
  Text: mapTo(Text, 'align as color maxLines size testId weight'),
};
