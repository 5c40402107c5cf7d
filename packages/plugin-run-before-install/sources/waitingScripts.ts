/** Lists the scripts around a process that began before the install, outermost first. */
export const WAITING_VARIABLE = `SKEIN_AWAITING_INSTALL`;

export type WaitingScript = [binFolder: string, manifestPath: string];

export function readWaitingScripts(env: NodeJS.ProcessEnv): Array<WaitingScript> {
  try {
    const entries: Array<WaitingScript> = JSON.parse(env[WAITING_VARIABLE] ?? `[]`);
    return entries.filter(entry => entry.length === 2 && entry.every(path => typeof path === `string`));
  } catch {
    return [];
  }
}

export function markWaitingScript(env: NodeJS.ProcessEnv): void {
  env[WAITING_VARIABLE] = JSON.stringify([...readWaitingScripts(env), [env.BERRY_BIN_FOLDER, env.npm_package_json]]);
}
