// Preloaded by `npm test -- --no-fast-path`, so that every node in a spec's own process comes from saxes.
import { setFastPathByDefault } from "../../lib/input/options.ts";

setFastPathByDefault(false);
