/** Something that the user can mend. It's printed with no stack trace. */
export class InstallerError extends Error {}
