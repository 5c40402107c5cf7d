import {parseScriptId} from '../state/records';

/** Port numbers, by the variable that holds each. */
export type Ports = Record<string, number>;

export interface PortOwner {
  id: string;
  workspace: string;
  ports?: Ports;
}

export function isPortNumber(value: unknown): boolean {
  return Number.isInteger(value) && Number(value) >= 1 && Number(value) <= 65535;
}

export function toVariables(ports: Ports = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(ports).map(([name, port]) => [name, `${port}`]));
}

function makeName(...words: Array<string>): string {
  return words.join(`_`).replace(/\W+/g, `_`).toUpperCase();
}

/**
 * The variables through which a dependent or a task learns the ports of other scripts: `API_PORT` for the
 * `PORT` of `api`, and `SHOP_API_PORT` too if its workspace is `shop` or `@acme/shop`.
 *
 * Scripts of several workspaces may share a name. The one in the reader's own workspace then gets the short
 * variable, and if there is none, it stays unset and `onAmbiguity` gets a warning.
 */
export function sharePorts(owners: Array<PortOwner>, ownWorkspace: string, onAmbiguity: (warning: string) => void): Record<string, string> {
  const offers = owners.flatMap(({id, workspace, ports = {}}) => Object.entries(ports).map(([variable, port]) => {
    const {name} = parseScriptId(id);
    return {workspace, port, short: makeName(name, variable), long: makeName(workspace.replace(/^@.*\//, ``), name, variable)};
  }));

  const variables = Object.fromEntries(offers.map(({long, port}) => [long, `${port}`]));

  for (const name of new Set(offers.map(({short}) => short))) {
    const rivals = offers.filter(({short}) => short === name);
    const own = rivals.filter(({workspace}) => workspace === ownWorkspace);
    const closest = own.length > 0 ? own : rivals;

    if (closest.length === 1)
      variables[name] = `${closest[0].port}`;
    else
      onAmbiguity(`${name} isn't set, as it fits several scripts. Use ${rivals.map(({long}) => long).join(` or `)}`);
  }

  return variables;
}
