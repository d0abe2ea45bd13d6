import Button from '@atlaskit/button/default/button';
import { ErrorMessage } from '@atlaskit/form/error-message';
import type * as Kit from '@forge/react';
import React, { type ChangeEvent, type ComponentProps, type ReactNode } from 'react';
import { type Mappings, mapTo } from './mapping';

async function base64Of(file: File): Promise<string> {
  return btoa(Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(''));
}

function FilePicker({ label, description, onChange, testId }: ComponentProps<typeof Kit.FilePicker>): ReactNode {
  const read = async ({ target }: ChangeEvent<HTMLInputElement>): Promise<void> => {
    const files = await Promise.all(
      [...(target.files ?? [])].map(async (file) => {
        const { name, size, type } = file;
        return { name, size, type, data: await base64Of(file) };
      }),
    );
    // Or the same file could not be chosen again.
    target.value = '';
    await onChange?.(files);
  };
  return (
    <label className="file-picker" data-testid={testId}>
      <strong>{label}</strong>
      <input type="file" multiple onChange={read} />
      <small>{description}</small>
    </label>
  );
}

function FileCard({
  fileName,
  fileSize,
  error,
  onDownload,
  onDelete,
  testId,
}: ComponentProps<typeof Kit.FileCard>): ReactNode {
  const download = async (): Promise<void> => {
    const blob = await onDownload?.();
    if (!blob) return;
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement('a'), { href, download: fileName }).click();
    URL.revokeObjectURL(href);
  };
  return (
    <div className="file-card" data-testid={testId}>
      <div>
        <strong>{fileName}</strong> {fileSize !== undefined && <small>{Math.ceil(fileSize / 1024)} KB</small>}
        {error && <ErrorMessage>{error}</ErrorMessage>}
      </div>
      {onDownload && <Button onClick={download}>Download</Button>}
      {onDelete && <Button onClick={() => onDelete()}>Delete</Button>}
    </div>
  );
}

export const files: Mappings = {
  FileCard: mapTo(FileCard, 'error fileName fileSize fileType onDelete onDownload testId'),
  FilePicker: mapTo(FilePicker, 'description label onChange testId'),
};
