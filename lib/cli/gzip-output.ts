type WriteBytes = (bytes: Uint8Array) => Promise<unknown> | undefined;

/** Compresses what `produce` writes. Bytes may be used again once their write has settled. */
export async function writeGzip<T>(write: WriteBytes, produce: (write: WriteBytes) => Promise<T>): Promise<T> {
  const { createGzip } = await import("node:zlib");
  const gzip = createGzip();
  const packed: Buffer[] = [];
  gzip.on("data", (chunk) => packed.push(chunk));
  const run = async (step: (done: () => void) => void): Promise<void> => {
    await new Promise<void>((resolve, reject) => {
      gzip.removeAllListeners("error").on("error", reject);
      step(resolve);
    });
    if (packed.length > 0) await write(Buffer.concat(packed.splice(0)));
  };
  try {
    const result = await produce((bytes) => run((done) => gzip.write(bytes, (error) => error ?? done())));
    await run((done) => gzip.once("end", done).end());
    return result;
  } finally {
    gzip.destroy();
  }
}
