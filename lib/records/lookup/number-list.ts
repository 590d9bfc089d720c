/** A list of numbers that takes no more memory than a typed array, once it is trimmed. */
export class NumberList<T extends Float64Array | Int32Array> {
  items: T;
  length = 0;

  constructor(private readonly Items: new (length: number) => T) {
    this.items = new Items(16);
  }

  push(item: number): void {
    if (this.length === this.items.length) this.resize(2 * this.length);
    this.items[this.length++] = item;
  }

  /** Nothing may be added afterwards. */
  trim(): void {
    this.resize(this.length);
  }

  private resize(capacity: number): void {
    const items = new this.Items(capacity);
    items.set(this.items.subarray(0, this.length));
    this.items = items;
  }
}
