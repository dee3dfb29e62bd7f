import { factsAt, type FileFacts, LogFile, type LogPosition } from './log-file';
import { isCompressed, Siblings } from './rotated-files';

/** Opens the file only if it is still the one that was listed, and passes the test. */
async function openIf(
  facts: FileFacts,
  test?: (file: LogFile) => Promise<boolean>,
): Promise<LogFile | undefined> {
  const file = await LogFile.open(facts.path);
  let passed = false;
  try {
    passed = !!file && (await file.facts()).id === facts.id && (!test || (await test(file)));
  } finally {
    if (!passed) await file?.close();
  }
  return passed ? file : undefined;
}

/** The file that now holds a position: the same one under any name, or else a copy. */
export async function findHolder(path: string, position: LogPosition): Promise<LogFile | undefined> {
  const holds = async (file: LogFile): Promise<boolean> =>
    (await file.fingerprintAt(position.offset)) === position.fingerprint;
  // A rotation during the search can hide the file, so look twice before calling it lost.
  for (let look = 0; look < 2; look++) {
    const live = [await factsAt(path)].filter((facts) => facts !== undefined);
    const siblings = await Siblings.of(path, position.file);
    // With nothing read there is no fingerprint, and an inode alone may have gone to any new file.
    const others = position.offset === 0 ? siblings.namesakes() : siblings.files;
    const same = [...live, ...others].filter(({ id }) => id === position.file);
    const copies = siblings
      .namesakes()
      .filter(({ modified, size }) => modified >= Math.floor(position.modified) && size >= position.offset);
    for (const facts of position.offset === 0 ? same : [...same, ...copies, ...live]) {
      const file = await openIf(facts, holds).catch((error: { code?: string }) => {
        // A namesake may be somebody else's file.
        if (error.code !== 'EACCES' || !copies.includes(facts) || facts.id === position.file) throw error;
      });
      if (file) return file;
    }
  }
  return undefined;
}

export interface Successor {
  readonly file: LogFile;
  /** As it was when it was found. It may be copied and truncated before its turn comes. */
  readonly facts: FileFacts;
  /** Compressed files that lie between. */
  readonly skipped: string[];
}

/** The file that was written after `last`: the oldest rotated one, or else the log itself once it has something. */
export async function findSuccessor(
  path: string,
  last: Pick<FileFacts, 'id' | 'modified'>,
): Promise<Successor | undefined> {
  const live = await factsAt(path);
  const later = (await Siblings.of(path, last.id)).after(last).filter(({ size }) => size > 0);
  const index = later.findIndex((file) => !isCompressed(file));
  const next = later[index] ?? live;
  if (!next?.size) return undefined;
  const file = await openIf(next);
  return (
    file && {
      file,
      facts: next,
      skipped: later.slice(0, index < 0 ? undefined : index).map(({ path }) => path),
    }
  );
}

/** With nothing read there is no fingerprint to betray a truncation, but a copy made since then does. */
export async function findUnreadCopy(
  path: string,
  live: LogFile,
  position: LogPosition,
): Promise<LogFile | undefined> {
  const later = (await Siblings.of(path)).after({ id: '', modified: position.modified });
  for (const facts of later) {
    if (facts.created <= position.modified || facts.id === position.file || isCompressed(facts)) continue;
    const { size } = facts;
    const copy = await openIf(
      facts,
      async (it) => (await it.fingerprintAt(size)) !== (await live.fingerprintAt(size)),
    );
    if (copy) return copy;
  }
  return undefined;
}
