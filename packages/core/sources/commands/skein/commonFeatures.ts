// The names of the features that every bundle has besides its plugins.

/** `yarn skein`. The first release has this name too, so that only one bundle adds the command. */
export const USAGE_FEATURE = `skein`;

/** `yarn skein --version`. Like a plugin's feature, it's named after its page of the manual. */
export const VERSION_FEATURE = `setup`;
