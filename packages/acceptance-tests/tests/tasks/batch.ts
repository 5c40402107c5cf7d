import {makeProject, parseLines} from '../rig';

/** Runs the commands of batch.json in one Yarn, and prints what each has printed. */
const BATCH_PLUGIN = `module.exports = {name: 'batch', factory: require => ({commands: [class extends require('@yarnpkg/cli').BaseCommand {
  static paths = [['batch']];
  async execute() {
    for (const {args, cwd} of JSON.parse(require('fs').readFileSync('batch.json', 'utf8'))) {
      const result = {stdout: '', stderr: ''};
      const [stdout, stderr] = ['stdout', 'stderr'].map(name => new (require('stream').PassThrough)().on('data', chunk => result[name] += chunk));

      result.code = await this.cli.run(args, {cwd: require('path').resolve(cwd), stdout, stderr});
      await new Promise(setImmediate);
      this.context.stdout.write(JSON.stringify(result) + '\\n');
    }
  }
}]})};`;

export const echoes = (...names) => Object.fromEntries(names.map(name => [name, `echo "\${npm_package_name}#${name}"`]));

/** A project whose `batch` takes commands such as `tasks run a` or `packages/app: build`, and gives their results. */
export async function makeBatchProject(manifest, options = {}) {
  const project = await makeProject(manifest, {...options, plugins: [`./batch.cjs`], files: {...options.files, 'batch.cjs': BATCH_PLUGIN}});

  project.batch = async (commands, runOptions) => {
    project.write(`batch.json`, commands.map(command => {
      const [, cwd = `.`, line] = /^(?:(\S+): )?(.*)$/.exec(command);
      return {cwd, args: line.split(` `)};
    }));

    return parseLines(await project.output(`batch`, runOptions));
  };

  /** Takes, for each command, the steps that it should run, which are those of `echoes`. */
  project.expectSteps = async (expected, {sorted = false, ...runOptions} = {}) => {
    const results = await project.batch(Object.keys(expected), runOptions);

    const actual = results.map(({code, stdout, stderr}, index) => {
      const steps = stdout.match(/[^\s[]+#[^\s\]]+( \S+)?$/gm) ?? [];
      return [Object.keys(expected)[index], code === 0 ? (sorted ? steps.sort() : steps).join(` `) : stdout + stderr];
    });

    expect(Object.fromEntries(actual)).toEqual(expected);
  };

  /** Takes, for each command, a part of what it should say on stderr. */
  project.expectMessages = async (code, expected) => {
    const results = await project.batch(Object.keys(expected));

    for (const [index, [command, message]] of Object.entries(expected).entries())
      expect({command, ...results[index]}).toMatchObject({code, stderr: expect.stringContaining(message)});

    expect(results.map(({stderr}) => stderr).join(``)).not.toMatch(/^\s+at /m);
  };

  return project;
}
