const NUMBER = /^[ \t\r\n]*-?(\d+(\.\d*)?|\.\d+)[ \t\r\n]*$/;

/** XPath's number() of a text. Unlike JavaScript's, it knows no exponents, no hexadecimal and no empty zero. */
export function parseNumber(text: string): number {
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
