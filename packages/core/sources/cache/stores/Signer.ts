import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {createHmac, timingSafeEqual} from 'crypto';
import type {Readable} from 'stream';
import {pipeline} from 'stream/promises';

import {remove} from '../../files/remove';
import {readChunks} from '../readChunks';

export const SIGNATURE_SETTING = `cacheSignatureKey`;

const SCHEME = `artifact-signature:v2`;

function encodeLength(length: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(length));

  return bytes;
}

/** Signs archives as Turborepo does. A tag holds for one archive, under one key, for one team. */
export class Signer {
  /** @param teamId Empty for a team that is known by its slug, and for a folder. */
  constructor(private readonly secret: string, private readonly teamId: string) {}

  /** Resolves with the tag: the HMAC of the scheme, the key, the team and the file, each after its length. */
  async sign(key: string, file: PortablePath): Promise<string> {
    const hmac = createHmac(`sha256`, this.secret);

    for (const field of [SCHEME, key, this.teamId])
      hmac.update(encodeLength(Buffer.byteLength(field))).update(field);

    hmac.update(encodeLength(xfs.statSync(file).size));

    for await (const chunk of readChunks(file))
      hmac.update(chunk);

    return hmac.digest(`base64`);
  }

  /** Passes an archive on if its tag is right. It waits in a private file meanwhile, so what is read is what was checked. */
  async* verify(key: string, tag: string | null, chunks: Readable): AsyncGenerator<Buffer> {
    const folder = await xfs.mktempPromise();
    const file = ppath.join(folder, `archive.tgz`);

    try {
      if (tag === null)
        throw new Error(`the archive isn't signed, and ${SIGNATURE_SETTING} is set`);

      await pipeline(chunks, xfs.createWriteStream(file));

      const [given, expected] = [Buffer.from(tag), Buffer.from(await this.sign(key, file))];
      if (given.length !== expected.length || !timingSafeEqual(given, expected))
        throw new Error(`the archive's signature doesn't match ${SIGNATURE_SETTING}`);

      yield* readChunks(file);
    } finally {
      chunks.destroy();
      remove(folder);
    }
  }
}
