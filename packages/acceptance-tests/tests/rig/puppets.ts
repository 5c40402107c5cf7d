import {EventEmitter, once} from 'events';
import net from 'net';
import path from 'path';
import readline from 'readline';

import {onCleanUp} from './cleanUp';
import {isRunning} from './processes';

const PUPPET = path.join(__dirname, `puppet.cjs`);

/** One process of a puppet. It has `args`, `pid`, `ppid`, `cwd`, `env` and `isTTY`. */
class Invocation extends EventEmitter {
  signals = [];

  constructor(private socket, details) {
    super();
    Object.assign(this, details);

    this.ended = new Promise(resolve => socket.on(`close`, resolve));
    this.on(`signal`, signal => this.signals.push(signal));
  }

  get isRunning() {
    return isRunning(this.pid);
  }

  async order(order, details = {}) {
    this.socket.write(`${JSON.stringify({order, ...details})}\n`);
    return (await Promise.race([once(this, `reply`), this.ended.then(() => [])]))[0];
  }

  print = (text, stream = `stdout`) => this.order(`write`, {stream, base64: Buffer.from(text).toString(`base64`)});
  exit = (code = 0) => this.order(`exit`, {code});
  /** Makes it survive a signal, and report it. */
  trap = signal => this.order(`trap`, {signal});
  spawn = (name, options = {}) => this.order(`spawn`, {name, options});
  listen = (port, host = `127.0.0.1`) => this.order(`listen`, {port, host});

  async received(signal) {
    while (!this.signals.includes(signal))
      await once(this, `signal`);
  }
}

/** Hands out commands that a test drives step by step. */
export class Puppets extends EventEmitter {
  /** Every invocation, in the order in which they started. */
  all = [];
  private taken = new Set();

  static async start() {
    const puppets = new Puppets().setMaxListeners(0);
    const sockets = [];

    const server = net.createServer(socket => {
      let invocation;

      sockets.push(socket.on(`error`, () => {}));

      readline.createInterface({input: socket}).on(`error`, () => {}).on(`line`, line => {
        const message = JSON.parse(line);

        if (invocation) {
          invocation.emit(...Object.entries(message)[0]);
        } else {
          puppets.all.push(invocation = new Invocation(socket, message));
          puppets.emit(`start`);
        }
      });
    });

    await once(server.listen(0, `127.0.0.1`), `listening`);
    puppets.port = server.address().port;

    onCleanUp(() => {
      sockets.forEach(socket => socket.destroy());
      server.close();
    });

    return puppets;
  }

  /** The text to put in a script. */
  command(name) {
    return `node ${JSON.stringify(PUPPET)} ${this.port} ${name}`;
  }

  /** A `scripts` field in which each script is the puppet of its own name. */
  scripts(...names) {
    return Object.fromEntries(names.map(name => [name, this.command(name)]));
  }

  /** The names of all that has started so far. */
  get started() {
    return this.all.map(({name}) => name);
  }

  /** Waits for an invocation of a puppet that the test hasn't been given yet. */
  async next(name) {
    while (true) {
      const invocation = this.all.find(candidate => candidate.name === name && !this.taken.has(candidate));

      if (invocation) {
        this.taken.add(invocation);
        return invocation;
      }

      await once(this, `start`);
    }
  }

  nextOf(...names) {
    return Promise.all(names.map(name => this.next(name)));
  }

  /** Lets each of these run and pass, in this order. */
  async pass(...names) {
    for (const name of names)
      await (await this.next(name)).exit(0);
  }
}
