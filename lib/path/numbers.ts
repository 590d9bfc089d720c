const NUMBER = /^[ \t\r\n]*-?(\d+(\.\d*)?|\.\d+)[ \t\r\n]*$/;

/**
 * XPath's number() for a string. Unlike JavaScript's `Number`, it returns NaN for exponents, hexadecimal and empty
 * strings.
 */
export function parseNumber(text: string): number {
  // Short integers are the most common case, and need no regular expression.
  let whole = text.length > 0 && text.length < 10 ? 0 : -1;
  for (let at = 0; at < text.length && whole >= 0; at++) {
    const digit = text.charCodeAt(at) - 48;
    whole = digit >= 0 && digit <= 9 ? whole * 10 + digit : -1;
  }
  if (whole >= 0) return whole;
  return NUMBER.test(text) ? Number(text) : NaN;
}

/** XPath's string() of a number: the fewest digits that identify it, and never an exponent (section 4.2). */
export function formatNumber(number: number): string {
  const text = String(number);
  if (!text.includes("e")) return text;
  const [mantissa, exponent] = String(Math.abs(number)).split("e");
  const digits = mantissa.replace(".", "");
  const power = Number(exponent);
  return (number < 0 ? "-" : "") + (power < 0 ? `0.${"0".repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, "0"));
}
