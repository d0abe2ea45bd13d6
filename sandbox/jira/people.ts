export interface User {
  accountId: string;
  displayName: string;
  isAdmin?: boolean;
  isProjectAdmin?: boolean;
  /** Browses no project. */
  isOutsider?: boolean;
  isInactive?: boolean;
}

export const ADMIN = 'sandbox-admin';
export const DEVELOPER = 'sandbox-developer';
export const SUPPORT = 'sandbox-support';
export const OUTSIDER = 'sandbox-outsider';
/** The account that `asApp()` acts as. */
export const APP_USER = 'sandbox-app';

export const USERS: readonly User[] = [
  { accountId: ADMIN, displayName: 'Sandbox Admin', isAdmin: true },
  { accountId: DEVELOPER, displayName: 'Sandbox Developer', isProjectAdmin: true },
  { accountId: SUPPORT, displayName: 'Sandbox Support' },
  { accountId: OUTSIDER, displayName: 'Sandbox Outsider', isOutsider: true },
];
