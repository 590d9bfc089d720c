// Reads an Archive directly, without the layer that chooses members.
import { createHash } from "node:crypto";

export const everyName = () => true;

/** Text that compresses only by half, and is the same on every run. */
export const noise = (length) => createHash("shake256", { outputLength: length / 2 }).digest("hex");

export async function textOf(chunks) {
  const parts = [];
  for (let chunk = await chunks.next(); chunk !== null; chunk = await chunks.next()) parts.push(Buffer.from(chunk));
  return Buffer.concat(parts).toString();
}

/** The text of each member by its name. The archive is closed afterwards. */
export async function membersOf(opening, isWanted = everyName) {
  const archive = await opening;
  const members = {};
  try {
    for (let member = await archive.next(isWanted); member; member = await archive.next(isWanted)) {
      members[member.name] = await textOf(member.chunks);
    }
    return members;
  } finally {
    archive.close();
  }
}
