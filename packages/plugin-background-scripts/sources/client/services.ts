import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {ServiceLease, Services} from '@yarn-skein/core/hooks';
import {NO_PAINT} from '@yarn-skein/core/output/colors';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import type {Workspace} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

import {readScriptNames} from '../definition';
import {sharePorts} from '../shared/ports/variables';
import {ProjectHome} from '../shared/state/ProjectHome';

import {listDefined, select} from './selection';
import {planStart} from './startPlan';
import {Startup} from './Startup';

/** The supervisor holds the services for as long as the connection lasts, so a killed Yarn lets go of them too. */
function holdLease(startup: Startup): ServiceLease {
  const {channel} = startup;

  let onDeath: (reason: string) => void;
  let isReleased = false;

  const died = new Promise<string>(resolve => onDeath = reason => isReleased || resolve(reason));

  const closed = (async () => {
    for (let message = await channel.receive(); message !== null; message = await channel.receive())
      if (message.type === `died`)
        onDeath!(startup.explain(`died`, message));
      else if (message.type === `stopped`)
        startup.handle(message);

    onDeath!(`The supervisor of background scripts ended unexpectedly.`);
  })();

  return {
    died,
    release: async () => {
      isReleased = true;
      channel.send({type: `release`});
      await closed;
    },
  };
}

/** Implements the hook through which tasks get their `services`. */
export function resolveServices(workspace: Workspace, names: Array<string>, origin: string): Services {
  const {project} = workspace;

  // Says so if the field is of the wrong type, which would otherwise show as unknown names.
  readScriptNames(workspace);

  const scripts = planStart(workspace, select(listDefined(project, workspace), names, {workspace, all: false, origin}));

  return {
    acquire: async ({signal, report}) => {
      const home = new ProjectHome(npath.fromPortablePath(project.cwd));

      const startup = await Startup.begin({home, scripts, lease: true, paint: NO_PAINT, report});
      const waiting = startup.until(`done`);

      try {
        await untilAborted(waiting, signal);
      } catch (error) {
        // The supervisor closes the connection once it has stopped what it had begun to start.
        startup.channel.send({type: `release`});
        await waiting.catch(() => {});
        await holdLease(startup).release();
        throw error;
      }

      const lease = holdLease(startup);

      if (startup.hasFailed) {
        await lease.release();
        throw new SkeinError(`The task's services didn't start.`);
      }

      const owners = scripts.map(({id, workspaceName}) => ({id, workspace: workspaceName, ports: startup.ports.get(id)}));
      return {...lease, env: sharePorts(owners, getWorkspaceName(workspace), warning => report(`! ${warning}.`))};
    },
  };
}
