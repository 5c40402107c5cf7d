import {listAncestors} from '@yarn-skein/core/files/portable';
import {processWide} from '@yarn-skein/core/processWide';
import {getInnerYarn} from '@yarn-skein/core/seams/innerYarn';
import {copyConfiguration} from '@yarn-skein/core/seams/settingsReuse';
import {Configuration, SettingsType} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {createRequire} from 'module';
import {homedir} from 'os';

import {areUnchanged, noteFileStates, type FileStates} from '../fileStates';
import {listOtherPlugins} from '../otherPlugins';
import {getSession} from '../session';

import {describeVariables} from './variables';

/** Yarn reads its settings at least this many milliseconds after its process has started. */
const READ_DELAY = 40;

/** Tells whether a Yarn that started now, in some folder and with some variables, would read what this one did. */
export class BootSettings {
  private readonly rcFiles: Array<PortablePath>;
  private readonly sources: FileStates | null;
  private readonly hasEnvironmentFile: boolean;

  /** The variables that the rc files refer to. */
  private readonly interpolated: Set<string>;
  private readonly variables: string;

  /** The first call must come before any script has run. */
  static get(): BootSettings {
    return processWide(`bootSettings`, () => new BootSettings(getSession().boot));
  }

  private constructor(private readonly boot: Configuration) {
    const environmentFiles = boot.get(`injectEnvironmentFiles`).map(path => path.replace(/\?$/, ``) as PortablePath);

    // Yarn's own release, and the plugins.
    const code = [process.argv[1], ...Object.keys(createRequire(process.execPath).cache)].map(path => npath.toPortablePath(path));

    this.rcFiles = this.findRcFiles(boot.startingCwd);
    this.sources = noteFileStates([...this.rcFiles, ...environmentFiles, ...code], performance.timeOrigin + READ_DELAY);
    this.hasEnvironmentFile = environmentFiles.some(path => xfs.existsSync(path));

    const texts = this.sources === null ? [] : this.rcFiles.map(path => xfs.readFileSync(path, `utf8`));
    this.interpolated = new Set(texts.flatMap(text => text.match(/(?<=\$\{)\w+/g) ?? []));

    // With an environment file, the configuration has more variables than the process was started with.
    this.variables = describeVariables(this.hasEnvironmentFile ? process.env : boot.env, this.interpolated);
  }

  async areSameFor(cwd: PortablePath, env: NodeJS.ProcessEnv): Promise<boolean> {
    const {boot, sources} = this;

    return sources !== null
      && describeVariables(env, this.interpolated) === this.variables
      && (cwd === boot.startingCwd || !this.hasRelativePathVariable())
      && this.findRcFiles(cwd).join() === this.rcFiles.join()
      && areUnchanged(sources)
      && await Configuration.findProjectCwd(cwd) === boot.projectCwd;
  }

  /**
   * Null if Yarn has to read the settings: to refuse a wrong one, which it didn't at its start, to fill in an
   * environment file, or to call another plugin's factory again.
   */
  async tryCopy(cwd: PortablePath): Promise<Configuration | null> {
    const {boot} = this;
    const mayCopy = boot.invalid.size === 0 && !this.hasEnvironmentFile && listOtherPlugins(boot).length === 0;
    const areSame = mayCopy && (getInnerYarn()?.checkedCwd === cwd || await this.areSameFor(cwd, process.env));

    return areSame ? copyConfiguration(boot, cwd) : null;
  }

  private findRcFiles(cwd: PortablePath): Array<PortablePath> {
    const name = this.boot.get(`rcFilename`);
    const paths = [...listAncestors(cwd).map(folder => ppath.join(folder, name)), ppath.join(npath.toPortablePath(homedir()), Filename.rc)];

    return paths.filter(path => xfs.existsSync(path));
  }

  /** Such a path is taken from the folder that Yarn starts in. */
  private hasRelativePathVariable(): boolean {
    return Object.entries(this.boot.env).some(([variable, value = ``]) => {
      const name = /^yarn_(.*)/.exec(variable.toLowerCase())?.[1].replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
      const isPath = name === `plugins` || this.boot.settings.get(name ?? ``)?.type === SettingsType.ABSOLUTE_PATH;

      return isPath && value.split(/[;,]/).some(path => !npath.isAbsolute(path));
    });
  }
}
