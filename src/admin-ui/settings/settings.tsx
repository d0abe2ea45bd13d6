import React, { type ReactNode } from 'react';
import { SubTabs } from '../../ui/tab-bar';
import { ApiKeys } from './api-keys';
import { Applications } from './applications';
import { AuditLog } from './audit-log';
import { ExportImport } from './export-import';
import { General } from './general';
import { SelfCheck } from './self-check';

export function Settings(): ReactNode {
  return (
    <SubTabs
      id="settings"
      panels={{
        General: <General />,
        'API keys': <ApiKeys />,
        Applications: <Applications />,
        'Export and import': <ExportImport />,
        'Audit log': <AuditLog />,
        'Self-check': <SelfCheck />,
      }}
    />
  );
}
