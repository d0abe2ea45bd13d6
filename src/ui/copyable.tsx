import { Button, CodeBlock, Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { useAction } from './use-action';

interface CopyableProps {
  text: string;
  copyLabel: string;
  testId?: string;
  /** More buttons, beside the one that copies. */
  children?: ReactNode;
}

/** UI Kit may not be granted the clipboard, so the text can always be selected by hand. */
export function Copyable({ text, copyLabel, testId, children }: CopyableProps): ReactNode {
  const copy = useAction(async () => {
    await navigator.clipboard.writeText(text);
    return 'Copied.';
  });
  const outcome = copy.error ? 'The browser refused. Select the text and copy it.' : copy.result;
  return (
    <Stack space="space.150">
      <CodeBlock language="text" text={text} showLineNumbers={false} shouldWrapLongLines testId={testId} />
      <Inline space="space.100" alignBlock="center" shouldWrap>
        <Button onClick={copy.run}>{copyLabel}</Button>
        {children}
        {outcome && <Text color="color.text.subtle">{outcome}</Text>}
      </Inline>
    </Stack>
  );
}
