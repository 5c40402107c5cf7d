import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import {withinTime} from '@yarn-skein/core/system/withinTime';

import type {StartOutcome, StartRequest, SupervisorChannel} from '../shared/protocol';
import {parseScriptId} from '../shared/state/records';

import {ForegroundExecution} from './executions/ForegroundExecution';
import type {Launcher} from './launch/types';
import type {ScriptRegistry} from './ScriptRegistry';
import type {Service} from './Service';
import {never} from './waiting';

/** A dependency may have endless restarts. Its dependents keep waiting after this many, but the client is told. */
const MAX_AWAITED_RESTARTS = 5;

const IDENTIFICATION_TIMEOUT = 2000;

function findObjection(registry: ScriptRegistry, {specs, foreground, caller, restart = []}: StartRequest): string | null {
  if (foreground !== undefined && registry.services.get(foreground)?.isUp && !restart.includes(foreground))
    return `${parseScriptId(foreground).name} is already running. Stop it first, to run it in the foreground.`;

  if (caller === null || restart.includes(caller))
    return null;

  // The caller can't become ready until its prerequisite ends, and the prerequisite would wait for the caller.
  if (registry.services.get(caller)?.phase === `waiting` && specs.some(({id}) => id === caller))
    return `Background scripts can't form a cycle: ${parseScriptId(caller).name} depends on a script or task that needs it to be running.`;

  return null;
}

/** Stops the services that nobody else wants. */
async function release(registry: ScriptRegistry, channel: SupervisorChannel, services: Array<Service>): Promise<void> {
  const unwanted = services.filter(service => {
    return --service.leaseCount === 0 && !service.isPinned && registry.services.get(service.spec.id) === service;
  });

  await reportStops(channel, registry.stop(unwanted.map(({spec}) => spec.id), `when the command that had started it ended`));
}

export async function reportStops(channel: SupervisorChannel, stops: ReturnType<ScriptRegistry[`stop`]>): Promise<void> {
  await Promise.all([...stops].map(async ([id, stop]) => channel.send({type: `stopped`, id, ...await stop})));
}

/** Waits through the restarts of a script that something is waiting for. */
async function awaitRecovery(service: Service, channel: SupervisorChannel): Promise<StartOutcome> {
  for (let restarts = 0; ; restarts++) {
    const outcome = await service.outcome;
    if (outcome.result !== `failed` || !outcome.willRestart || restarts === MAX_AWAITED_RESTARTS)
      return outcome;

    channel.send({type: `progress`, id: service.spec.id, text: `restarting, as ${outcome.error}`});
  }
}

/** What to tell the client of each service. They come after those that they depend on. */
function awaitOutcomes(services: Array<Service>, channel: SupervisorChannel, isLease: boolean): Map<string, Promise<StartOutcome>> {
  const outcomes = new Map<string, Promise<StartOutcome>>();

  for (const service of services) {
    const {id, dependsOn} = service.spec;
    const isAwaited = isLease || services.some(({spec}) => spec.dependsOn.includes(id));

    const delays = dependsOn.map(async (dependency): Promise<StartOutcome> => {
      const outcome = await outcomes.get(dependency)!;
      if (outcome.result !== `failed` || !outcome.willRestart || service.phase !== `waiting`)
        return await never();

      return {...outcome, error: `it is still waiting for ${parseScriptId(dependency).name}`};
    });

    outcomes.set(id, Promise.race([isAwaited ? awaitRecovery(service, channel) : service.outcome, ...delays]));
  }

  return outcomes;
}

/** Passes a service's events on, and returns a function that stops doing so. */
function subscribe(service: Service, channel: SupervisorChannel): () => void {
  const {id} = service.spec;

  const onProgress = (text: string): void => channel.send({type: `progress`, id, text});
  const onWarning = (text: string): void => channel.send({type: `warning`, id, text});
  const onDeath = (error: string | null, since: number): void => channel.send({type: `died`, id, error, since});

  service.on(`progress`, onProgress).on(`warning`, onWarning).on(`died`, onDeath);
  return () => service.off(`progress`, onProgress).off(`warning`, onWarning).off(`died`, onDeath);
}

/** Starts scripts, tells the client how it goes, and holds them for as long as the client stays. */
export async function serveStart(registry: ScriptRegistry, channel: SupervisorChannel, request: StartRequest): Promise<void> {
  const {specs, restart = [], lease = false, foreground} = request;

  const objection = findObjection(registry, request);
  if (objection !== null)
    return channel.send({type: `refused`, error: objection});

  // The client sends at most one more message, to release the scripts or to report an exit. Null means that it has gone.
  const lastMessage = channel.receive();
  const exited = lastMessage.then((message): Exit | null => message?.type === `exited` ? message : null);

  const launchInClient: Launcher = ({additions}, {claim}) => new ForegroundExecution(channel, additions, exited, claim);
  const launchers = new Map(foreground === undefined ? [] : [[foreground, launchInClient]]);

  const stopping = reportStops(channel, registry.stop(restart, `by "yarn bg restart"`, specs));

  const current = specs.flatMap(({id}) => registry.services.get(id) ?? []);
  const alreadyRunning = current.filter(({isUp, phase}) => isUp && phase === `ready`).map(({spec}) => spec.id);

  const services = registry.start(specs, launchers);

  channel.send({type: `accepted`, alreadyRunning});

  const subscriptions = services.map(service => subscribe(service, channel));

  for (const service of services) {
    service.isPinned ||= !lease;
    service.leaseCount++;
  }

  const outcomes = awaitOutcomes(services, channel, lease);
  const reports = [...outcomes].map(async ([id, outcome]) => channel.send({type: `outcome`, id, ...await outcome}));

  void Promise.all([stopping, ...reports]).then(async () => {
    await withinTime(registry.identifyChildren(), IDENTIFICATION_TIMEOUT);
    channel.send({type: `done`});
  });

  await lastMessage;
  subscriptions.forEach(unsubscribe => unsubscribe());

  await release(registry, channel, services);
  await services.find(({spec}) => spec.id === foreground)?.ended;
}
