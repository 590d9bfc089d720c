/** The exports of a module given in base64, or `undefined` where WebAssembly is missing or forbidden. */
export function instantiate<Exports>(base64: string): (Exports & { memory: WebAssembly.Memory }) | undefined {
  try {
    // Its memory is little-endian, and typed arrays over it are in the machine's order.
    if (new Uint8Array(Uint16Array.of(1).buffer)[0] !== 1) return undefined;
    const text = atob(base64);
    const binary = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) binary[at] = text.charCodeAt(at);
    return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as never;
  } catch {
    return undefined;
  }
}
