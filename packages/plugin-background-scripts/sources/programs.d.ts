/** The supervisor's whole bundle, for a bare Node to run, as base64 of Brotli. See scripts/build-supervisor.mjs. */
declare module '*/supervisor.txt' {
  const compressed: string;
  export default compressed;
}
