import type {Configuration} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';
import os from 'os';

import {getSizeSetting, locateSetting} from '../../config/settings';
import {SkeinError} from '../../errors';

import {FolderStore} from './FolderStore';
import {RemoteStore} from './RemoteStore';
import {SIGNATURE_SETTING, Signer} from './Signer';
import type {Store, StoreSettings} from './Store';

const MAX_TIMEOUT = 24 * 60 * 60;

function getText(configuration: Configuration, name: string): string {
  return `${configuration.get(name) ?? ``}`;
}

function parseUrl(text: string): URL | null {
  try {
    return /^https?:/i.test(text) ? new URL(text) : null;
  } catch {
    return null;
  }
}

function openFolder(configuration: Configuration, settings: StoreSettings): Store {
  // As for Yarn's own settings, a path starts from the file that has it.
  const source = configuration.sources.get(settings.location)!;
  const base = source.startsWith(`<`) ? configuration.projectCwd! : ppath.dirname(source as PortablePath);

  const location = getText(configuration, settings.location).replace(/^~(?=$|[\\/])/, os.homedir);
  const signatureKey = getText(configuration, SIGNATURE_SETTING);
  const folder = npath.resolve(npath.fromPortablePath(base), location);

  return new FolderStore(npath.toPortablePath(folder), {
    maxSize: getSizeSetting(configuration, settings.maxSize),
    isReadOnly: configuration.get(settings.readOnly) === true,
    signer: signatureKey === `` ? null : new Signer(signatureKey, ``),
    settings,
  });
}

function openServer(configuration: Configuration, settings: StoreSettings): Store {
  const reject = (name: string, expected: string): SkeinError => {
    return new SkeinError(`${locateSetting(configuration, name)}: expected ${expected}.`);
  };

  const url = parseUrl(getText(configuration, settings.location));
  if (url === null)
    throw reject(settings.location, `a folder, or the http or https URL of a Turborepo remote cache`);

  const timeout = Number(configuration.get(settings.timeout));
  if (!(timeout >= 1 && timeout <= MAX_TIMEOUT))
    throw reject(settings.timeout, `a number of seconds from 1 to ${MAX_TIMEOUT}, with no unit`);

  return new RemoteStore(configuration, url, {
    team: getText(configuration, settings.team),
    timeout: Math.round(timeout * 1000),
    token: getText(configuration, settings.token).trim() || null,
    signatureKey: getText(configuration, SIGNATURE_SETTING) || null,
    settings,
  });
}

/** Opens the folder or the server that a setting names. That setting must have a value. */
export function openStore(configuration: Configuration, settings: StoreSettings): Store {
  const isUrl = /^\w{2,}:\/\//.test(getText(configuration, settings.location));
  return isUrl ? openServer(configuration, settings) : openFolder(configuration, settings);
}
