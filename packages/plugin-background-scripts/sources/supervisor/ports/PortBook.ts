import {SkeinError} from '@yarn-skein/core/errors';
import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import * as t from 'typanion';

import {isPortNumber, type Ports} from '../../shared/ports/variables';
import type {ProjectHome} from '../../shared/state/ProjectHome';
import {parseScriptId} from '../../shared/state/records';

import {describeHolder, isPortTaken} from './availability';

/** Above the ports that people choose, and below those that systems hand to outgoing connections at any moment. */
const FIRST_AUTO_PORT = 20_000;
const AUTO_PORT_COUNT = 12_000;

const MAX_PICKS = 200;

const isPortFile = t.isPartial({
  project: t.isString(),
  root: t.isString(),
  scripts: t.isRecord(t.isRecord(t.cascade(t.isNumber(), isPortNumber))),
});

type PortFile = t.InferType<typeof isPortFile>;

const FORMAT: FileFormat<PortFile> = {version: 1, isValid: (data): data is PortFile => isPortFile(data)};

/** Knows which of a project's scripts has which port, and remembers the automatic ones between starts. */
export class PortBook {
  /** The ids of the scripts that are using ports, or are about to. */
  private readonly claims = new Map<number, string>();
  private remembered: Record<string, Ports> | undefined;

  constructor(private readonly home: ProjectHome) {}

  /** Gives a number to each `auto`: the one that it had last time, if that is still free. */
  async assign(id: string, declared: Record<string, number | `auto`>, warn: (text: string) => void): Promise<Ports> {
    const ports: Ports = {};

    for (const [variable, port] of Object.entries(declared))
      ports[variable] = port === `auto` ? await this.assignOne(id, variable, warn) : port;

    return ports;
  }

  /**
   * Throws if one of the ports is taken, as somebody else's server would otherwise pass for this script.
   *
   * @returns A function that gives the ports back.
   */
  async claim(id: string, ports: Array<number>): Promise<() => void> {
    const claimed = ports.find(port => this.claims.has(port));
    if (claimed !== undefined)
      throw new SkeinError(`port ${claimed} is already in use by ${parseScriptId(this.claims.get(claimed)!).name}`);

    ports.forEach(port => this.claims.set(port, id));
    const release = (): void => ports.forEach(port => this.claims.delete(port));

    for (const port of ports) {
      if (await isPortTaken(port)) {
        release();
        throw new SkeinError(`port ${port} is already in use by ${await describeHolder(port)}; stop that process, or use another port`);
      }
    }

    return release;
  }

  private async assignOne(id: string, variable: string, warn: (text: string) => void): Promise<number> {
    const remembered = this.remembered ??= this.read();
    const previous = remembered[id]?.[variable];

    if (typeof previous === `number` && !this.claims.has(previous) && !await isPortTaken(previous))
      return previous;

    for (let pick = 0; pick < MAX_PICKS; pick++) {
      const port = FIRST_AUTO_PORT + Math.floor(Math.random() * AUTO_PORT_COUNT);

      // The book is read after the wait, as another script may have picked the same port meanwhile.
      if (await isPortTaken(port) || this.claims.has(port) || Object.values(remembered).flatMap(Object.values).includes(port))
        continue;

      if (typeof previous === `number`)
        warn(`its ${variable} is now ${port}, as ${previous} is taken. Restart whatever was given the old one`);

      remembered[id] = {...remembered[id], [variable]: port};
      this.write(remembered);
      return port;
    }

    throw new SkeinError(`no free port was found for ${variable}`);
  }

  /**
   * A copy of the project must pick its own ports, so the file only counts if it was written for this folder. Either the
   * key or the path may say so: a rename changes the path, and a reboot may change the device number in the key.
   */
  private read(): Record<string, Ports> {
    const file = readVersionedFile(this.home.portFile, FORMAT);
    return file?.project === this.home.key || file?.root === this.home.findRoot() ? file.scripts : {};
  }

  private write(scripts: Record<string, Ports>): void {
    try {
      this.home.prepare();
      writeVersionedFile(this.home.portFile, FORMAT, {project: this.home.key, root: this.home.findRoot(), scripts});
    } catch {
      // On a full disk the script still starts, and a later supervisor picks anew.
    }
  }
}
