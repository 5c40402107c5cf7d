import type {Exit} from '@yarn-skein/core/process/ProcessScope';

import {PROTOCOL_VERSION, type StartRequest, type SupervisorChannel} from '../protocol';
import {parseScriptId} from '../state/records';

import type {Launcher} from './attempt';
import {ForegroundExecution} from './ForegroundExecution';
import type {Registry} from './Registry';
import type {Service} from './Service';

async function stopScripts(registry: Registry, channel: SupervisorChannel, ids: Array<string>): Promise<void> {
  await Promise.all([...registry.stop(ids)].map(async ([id, stop]) => channel.send({type: `stopped`, id, wasRunning: await stop})));
}

function findObjection(registry: Registry, {specs, foreground, caller, restart = []}: StartRequest): string | null {
  if (foreground !== undefined && registry.services.get(foreground)?.isUp && !restart.includes(foreground))
    return `${parseScriptId(foreground).name} is already running. Stop it first, to run it in the foreground.`;

  // The caller can't become ready until its prerequisite ends, and the prerequisite would wait for the caller.
  if (caller !== null && registry.services.get(caller)?.phase === `waiting` && specs.some(({id}) => id === caller) && !restart.includes(caller))
    return `Background scripts can't form a cycle: ${parseScriptId(caller).name} depends on a script or task that needs it to be running.`;

  return null;
}

/** Stops the services that nobody else wants. */
async function release(registry: Registry, services: Array<Service>): Promise<void> {
  const unwanted = services.filter(service => --service.leaseCount === 0 && !service.isPinned && registry.services.get(service.spec.id) === service);

  await Promise.all(registry.stop(unwanted.map(({spec}) => spec.id)).values());
}

async function startScripts(registry: Registry, channel: SupervisorChannel, request: StartRequest): Promise<void> {
  const {specs, restart = [], lease = false, foreground} = request;

  const objection = findObjection(registry, request);
  if (objection !== null)
    return channel.send({type: `refused`, error: objection});

  // The client has at most one more thing to say; null means that it has gone.
  const lastWord = channel.receive();
  const exited = lastWord.then((message): Exit | null => message?.type === `exited` ? message : null);
  const launchers = new Map<string, Launcher>(foreground === undefined ? [] : [[foreground, claim => new ForegroundExecution(channel, exited, claim)]]);

  const stopping = stopScripts(registry, channel, restart);
  const alreadyRunning = specs.map(({id}) => id).filter(id => registry.services.get(id)?.isUp && registry.services.get(id)?.phase === `ready`);
  const services = registry.start(specs, launchers);

  channel.send({type: `accepted`, alreadyRunning});

  const subscriptions = services.map(service => {
    const {id} = service.spec;
    const onProgress = (text: string): void => channel.send({type: `progress`, id, text});
    const onDeath = (error: string | null, since: number): void => channel.send({type: `died`, id, error, since});

    service.on(`progress`, onProgress).on(`died`, onDeath);
    service.isPinned ||= !lease;
    service.leaseCount++;

    return () => service.off(`progress`, onProgress).off(`died`, onDeath);
  });

  void Promise.all([stopping, ...services.map(async ({spec: {id}, outcome}) => channel.send({type: `outcome`, id, ...await outcome}))]).then(() => {
    channel.send({type: `done`});
  });

  await lastWord;
  subscriptions.forEach(unsubscribe => unsubscribe());

  await release(registry, services);
  await services.find(({spec}) => spec.id === foreground)?.ended;
}

/** Serves one connection to its end. Resolves with whether it asked for a change. */
export async function serve(registry: Registry, channel: SupervisorChannel): Promise<boolean> {
  const request = await channel.receive();

  switch (request?.type) {
    case `status`:
      channel.send({type: `status`, records: registry.records});
      return false;

    case `stop`:
      channel.send({type: `accepted`, alreadyRunning: []});
      await stopScripts(registry, channel, request.ids);
      channel.send({type: `done`});
      return true;

    case `start`:
      if (request.version === PROTOCOL_VERSION)
        await startScripts(registry, channel, request);
      else
        channel.send({type: `refused`, error: `The running scripts were started by another version of Skein. Run "yarn bg stop -A" first.`});

      return true;

    default:
      return false;
  }
}
