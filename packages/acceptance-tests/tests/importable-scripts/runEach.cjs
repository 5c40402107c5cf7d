// A plugin for `yarn run-each <file>`, which runs many scripts as `yarn run` does, in one start of Yarn.
// The file lists their names, arguments and folders. It prints the exit code and the output of each.
module.exports = {
  name: `run-each`,
  factory: require => {
    const {BaseCommand} = require(`@yarnpkg/cli`);
    const {Configuration, Project, scriptUtils} = require(`@yarnpkg/core`);
    const {Option} = require(`clipanion`);
    const fs = require(`fs`);
    const {PassThrough} = require(`stream`);

    function collect() {
      const chunks = [];
      return {stream: new PassThrough().on(`data`, chunk => chunks.push(chunk)), read: () => `${Buffer.concat(chunks)}`};
    }

    class RunEachCommand extends BaseCommand {
      static paths = [[`run-each`]];

      file = Option.String();

      async execute() {
        const configuration = await Configuration.find(this.context.cwd, this.context.plugins);
        const {project, workspace} = await Project.find(configuration, this.context.cwd);
        await project.restoreInstallState();

        for (const {name, args, cwd} of JSON.parse(fs.readFileSync(this.file, `utf8`))) {
          const [stdout, stderr] = [collect(), collect()];
          const options = {cwd, stdin: null, stdout: stdout.stream, stderr: stderr.stream};

          const code = await scriptUtils.executeWorkspaceScript(workspace, name, args, options).catch(error => error.message);
          await new Promise(resolve => setImmediate(resolve));

          this.context.stdout.write(`${JSON.stringify({code, stdout: stdout.read(), stderr: stderr.read()})}\n`);
        }
      }
    }

    return {commands: [RunEachCommand]};
  },
};
