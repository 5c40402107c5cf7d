/** A file's whole bundle, for a bare Node to run, as base64 of Brotli. See scripts/bundle-program.mjs. */
declare module '*?program' {
  const compressed: string;
  export default compressed;
}
