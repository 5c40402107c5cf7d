import {makeBundle} from '@yarn-skein/core/makeBundle';
import {feature as backgroundScripts} from '@yarn-skein/yarn-plugin-skein-background-scripts';
import {feature as fastRun} from '@yarn-skein/yarn-plugin-skein-fast-run';
import {feature as importableScripts} from '@yarn-skein/yarn-plugin-skein-importable-scripts';
import {feature as installHooks} from '@yarn-skein/yarn-plugin-skein-install-hooks';
import {feature as needsInstall} from '@yarn-skein/yarn-plugin-skein-needs-install';
import {feature as nohoist} from '@yarn-skein/yarn-plugin-skein-nohoist';
import {feature as peers} from '@yarn-skein/yarn-plugin-skein-peers';
import {feature as pnpCompat} from '@yarn-skein/yarn-plugin-skein-pnp-compat';
import {feature as runBeforeInstall} from '@yarn-skein/yarn-plugin-skein-run-before-install';
import {feature as taskCache} from '@yarn-skein/yarn-plugin-skein-task-cache';
import {feature as tasks} from '@yarn-skein/yarn-plugin-skein-tasks';
import {feature as workspacesForeach} from '@yarn-skein/yarn-plugin-skein-workspaces-foreach';

export default makeBundle([
  tasks, backgroundScripts, workspacesForeach, importableScripts, runBeforeInstall, needsInstall,
  installHooks, nohoist, peers, pnpCompat, taskCache, fastRun,
]);
