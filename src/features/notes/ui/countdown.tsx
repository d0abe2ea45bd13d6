import { Button, FileCard, Inline, ProgressBar, Stack, Text } from '@forge/react';
import React, { type ReactNode, useEffect, useState } from 'react';
import { Copyable } from '../../../ui/copyable';
import type { Content } from './crypto/content';

const SHOWN_SECONDS = 300;

/** Counts by the clock and not by ticks, which a browser slows in a hidden tab and stops while the machine sleeps. */
function useSecondsLeft(): number {
  const [endsAt] = useState(() => Date.now() + SHOWN_SECONDS * 1000);
  const [left, setLeft] = useState(SHOWN_SECONDS);
  useEffect(() => {
    const timer = setInterval(() => setLeft(Math.max(0, Math.ceil((endsAt - Date.now()) / 1000))), 250);
    return () => clearInterval(timer);
  }, [endsAt]);
  return left;
}

export function Countdown({
  content: { text, attachment },
  onClear,
}: {
  content: Content;
  onClear(): void;
}): ReactNode {
  const left = useSecondsLeft();
  useEffect(() => {
    if (left === 0) onClear();
  }, [left, onClear]);
  const clock = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, '0')}`;
  const clear = <Button onClick={onClear}>Clear now</Button>;
  return (
    <Stack space="space.200">
      <Stack space="space.075">
        <Text>{`This is the only copy. It is cleared in ${clock}, or when you leave the page.`}</Text>
        <ProgressBar ariaLabel="Time left" value={left / SHOWN_SECONDS} />
      </Stack>
      {attachment && (
        <FileCard
          fileName={attachment.name}
          fileType={attachment.type}
          fileSize={attachment.bytes.length}
          // Not the sender's type: the file is to be saved, never shown as a page.
          onDownload={() => new Blob([attachment.bytes], { type: 'application/octet-stream' })}
        />
      )}
      {text ? (
        <Copyable text={text} copyLabel="Copy note" testId="note-text">
          {clear}
        </Copyable>
      ) : (
        <Inline>{clear}</Inline>
      )}
    </Stack>
  );
}
