// Loaded at first use, like base/htmlparser2.cts. It also hooks the process's exit, which only a writer should do.

export = (): typeof import("proper-lockfile") => require("#proper-lockfile");
