import { SectionMessage, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { hasWebCrypto } from './crypto/cipher';

export function NeedsCrypto({ children }: { children: ReactNode }): ReactNode {
  if (hasWebCrypto()) return children;
  return (
    <SectionMessage appearance="error" title="Notes cannot be written or opened here">
      <Text>
        Notes are encrypted in your browser with Web Crypto, which this one does not offer. Open Jira over HTTPS in a
        current browser.
      </Text>
    </SectionMessage>
  );
}
