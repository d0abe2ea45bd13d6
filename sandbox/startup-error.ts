/** Something the user can mend, told in one line with no stack. */
export class StartupError extends Error {}
