// Stands in for proper-lockfile in bundles for runtimes without files, through "imports" in package.json.

export = {
  lock: (): Promise<never> => Promise.reject(new Error("This bundle cannot lock files. Bundle it for Node.")),
};
