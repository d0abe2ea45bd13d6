import { Box, CodeBlock, Heading, Inline, Pressable, Stack, Text, xcss } from '@forge/react';
import React, { Children, type ReactNode, useState } from 'react';

interface SectionProps {
  title: string;
  /** A sentence on what it is for. */
  about?: string;
  actions?: ReactNode;
  /** It stands within another section. */
  isMinor?: boolean;
  children?: ReactNode;
}

const wide = xcss({ flexGrow: 1, width: '320px', overflowX: 'hidden' });

export function Section({ title, about, actions, isMinor, children }: SectionProps): ReactNode {
  return (
    <Stack space={isMinor ? 'space.150' : 'space.200'}>
      <Inline space="space.200" alignBlock="start" shouldWrap>
        <Box xcss={wide}>
          <Stack space="space.050">
            <Heading as={isMinor ? 'h3' : 'h2'} size={isMinor ? 'small' : 'medium'}>
              {title}
            </Heading>
            {about && <Text color="color.text.subtle">{about}</Text>}
          </Stack>
        </Box>
        {actions && <Inline space="space.100">{actions}</Inline>}
      </Inline>
      {children}
    </Stack>
  );
}

const card = xcss({
  padding: 'space.200',
  borderColor: 'color.border',
  borderStyle: 'solid',
  borderWidth: 'border.width',
  borderRadius: 'radius.large',
});

export function Card({ children }: { children: ReactNode }): ReactNode {
  return <Box xcss={card}>{children}</Box>;
}

const column = xcss({ flexGrow: 1, width: '140px' });

/** Equal columns, which wrap in a narrow window. */
export function Columns({ children }: { children: ReactNode }): ReactNode {
  return (
    <Inline space="space.200" alignBlock="start" shouldWrap>
      {Children.map(children, (child) => child && <Box xcss={column}>{child}</Box>)}
    </Inline>
  );
}

const narrow = xcss({ maxWidth: '720px' });

export function Narrow({ children }: { children: ReactNode }): ReactNode {
  return <Box xcss={narrow}>{children}</Box>;
}

interface FoldProps {
  title: string;
  /** Shown beside the title, so that it need not be opened to see what is set. */
  summary?: string;
  startsOpen?: boolean;
  /** It holds an error, and so cannot be closed. */
  isHeldOpen?: boolean;
  children: ReactNode;
}

export function Fold({ title, summary, startsOpen = false, isHeldOpen, children }: FoldProps): ReactNode {
  const [isOpen, setOpen] = useState(startsOpen);
  if (isHeldOpen && !isOpen) setOpen(true);
  return (
    <Stack space="space.050">
      <Inline space="space.100" alignBlock="center">
        <Pressable
          backgroundColor="color.background.neutral.subtle"
          paddingBlock="space.075"
          paddingInline="space.0"
          onClick={() => setOpen(!isOpen)}
        >
          <Text as="span" weight="bold" color="color.text">{`${isOpen ? '▾' : '▸'} ${title}`}</Text>
        </Pressable>
        {summary && <Subtle>{summary}</Subtle>}
      </Inline>
      {isOpen && (
        <Box paddingInlineStart="space.200" paddingBlockEnd="space.200">
          <Stack space="space.200">{children}</Stack>
        </Box>
      )}
    </Stack>
  );
}

export function Subtle({ children }: { children: ReactNode }): ReactNode {
  return (
    <Text size="small" color="color.text.subtle">
      {children}
    </Text>
  );
}

/** A label over its value. */
export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <Stack space="space.025" alignInline="start">
      <Subtle>{label}</Subtle>
      {typeof children === 'string' ? <Text>{children}</Text> : children}
    </Stack>
  );
}

const WIDEST_WORD_CH = 28;

/** Text may break anywhere, so a table would squeeze it unless its longest word is given room. */
function linkStyle(text: string): ReturnType<typeof xcss> {
  const longest = Math.max(...text.split(' ').map(({ length }) => length));
  return xcss({ textAlign: 'left', minWidth: `${Math.min(longest, WIDEST_WORD_CH) + 1}ch` });
}

/** Looks like a link, but stays on the page. */
export function TextButton({ onClick, children }: { onClick(): void; children: string }): ReactNode {
  return (
    <Pressable
      backgroundColor="color.background.neutral.subtle"
      padding="space.0"
      xcss={linkStyle(children)}
      onClick={onClick}
    >
      <Text as="span" color="color.link">
        {children}
      </Text>
    </Pressable>
  );
}

const scrolling = xcss({ maxHeight: '360px', overflow: 'auto' });

export function Listing({
  text,
  language = 'json',
}: {
  text: string;
  language?: 'json' | 'text' | 'javascript' | 'python';
}): ReactNode {
  return (
    <Box xcss={scrolling}>
      <CodeBlock text={text} language={language} showLineNumbers={false} shouldWrapLongLines />
    </Box>
  );
}
