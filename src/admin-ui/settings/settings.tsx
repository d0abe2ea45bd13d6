import React, { type ReactNode } from 'react';
import { CatchUp } from '../catch-up/catch-up';
import { SectionTabs } from '../parts/section-tabs';
import { ApiKeys } from './api-keys';
import { Applications } from './applications';
import { AuditLog } from './audit-log';
import { ExportImport } from './export-import';
import { General } from './general';
import { SelfCheck } from './self-check';
import { SqlFindings } from './sql-findings';

export function Settings(): ReactNode {
  return (
    <SectionTabs
      tab="settings"
      panels={{
        General: <General />,
        'Catching up': <CatchUp />,
        'API keys': <ApiKeys />,
        Applications: <Applications />,
        'Export and import': <ExportImport />,
        'Audit log': <AuditLog />,
        'SQL health': <SqlFindings />,
        'Self-check': <SelfCheck />,
      }}
    />
  );
}
