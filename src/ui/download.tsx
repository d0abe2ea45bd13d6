import { FileCard, LoadingButton, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Problem } from './loaded';
import { useAction } from './use-action';

export interface TextFile {
  name: string;
  type: 'text/csv' | 'application/json';
  text: string;
  /** Shown under the file, such as that it was cut short. */
  note?: string;
}

/** Excel reads a CSV file as UTF-8 only when it begins with a byte-order mark. */
function toBlob({ type, text }: TextFile): Blob {
  return new Blob([type === 'text/csv' ? `\uFEFF${text}` : text], { type });
}

export function DownloadCard({ file }: { file: TextFile }): ReactNode {
  const blob = toBlob(file);
  return (
    <Stack space="space.050">
      <FileCard fileName={file.name} fileType={file.type} fileSize={blob.size} onDownload={() => blob} />
      {file.note && <Text color="color.text.subtle">{file.note}</Text>}
    </Stack>
  );
}

/** A button that makes a file, then a card to save it from: UI Kit has no other way to download. */
export function Download({ label, make }: { label: string; make(): Promise<TextFile> }): ReactNode {
  const { run, isRunning, result, error } = useAction(make);
  return (
    <Stack space="space.100" alignInline="start">
      <LoadingButton isLoading={isRunning} onClick={run}>
        {label}
      </LoadingButton>
      <Problem error={error} />
      {result && <DownloadCard file={result} />}
    </Stack>
  );
}
