// `node daemon.cjs <pid file> <command…>` detaches a command as a daemon does: no parent, no session, no environment.
const {spawn} = require(`child_process`);
const fs = require(`fs`);

const [pidFile, , ...args] = process.argv.slice(2);

const child = spawn(process.execPath, args, {detached: true, stdio: `ignore`, env: {}});
child.unref();

fs.writeFileSync(pidFile, `${child.pid}\nmore lines, as PostgreSQL writes\n`);
