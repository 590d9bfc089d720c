import assert from "node:assert/strict";
import { test } from "node:test";
import express from "express";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { serve } from "../support/world.ts";

class Counter {
  count = 0;
  next = () => ++this.count;
}

const counting = (sessions = undefined) =>
  new Engine({
    loaders: [memoryLoader({ "index.jsp": "${counter.next()}" })],
    tools: [{ tool: Counter, scope: "session" }],
    sessions,
  });

/** Keeps cookies by name for every path and port, as a browser does. */
function browser(jar = new Map()) {
  return async (target) => {
    const headers = { cookie: [...jar].map((pair) => pair.join("=")).join("; ") };
    const response = await (target instanceof Engine
      ? target.fetch(new Request("http://localhost/", { headers }))
      : fetch(target, { headers }));
    for (const cookie of response.headers.getSetCookie()) jar.set(...cookie.split(";")[0].split("="));
    return response.text();
  };
}

test("engines on one host keep their sessions, under any path or port", async (t) => {
  const origin = await serve(t, express().use("/a", counting().middleware()).use("/b", counting().middleware()));
  for (const targets of [
    [`${origin}/a/`, `${origin}/b/`],
    [await serve(t, counting().middleware()), await serve(t, counting().middleware())],
    [counting(), counting(), counting(new Map()), counting(new Map())],
  ]) {
    const visit = browser();
    for (const count of ["1", "2", "3"]) for (const target of targets) assert.equal(await visit(target), count);
  }
});

test("an expired session's cookie is replaced, and the other engine's stays", async () => {
  const stores = [new Map(), new Map()];
  const engines = stores.map(counting);
  const jar = new Map();
  const visit = browser(jar);
  for (const engine of engines) await visit(engine);
  for (const expired of [0, 1]) {
    stores[expired].clear();
    assert.deepEqual([await visit(engines[expired]), await visit(engines[1 - expired]), jar.size], ["1", "2", 2]);
  }
});

test("engines with one store share a session, and a plain UUID in the store is still used", async () => {
  const id = crypto.randomUUID();
  const store = new Map([[id, new Map()]]);
  const jar = new Map([["pulltag.session", id]]);
  const visit = browser(jar);
  assert.deepEqual([await visit(counting(store)), await visit(counting(store))], ["1", "2"]);
  assert.deepEqual([...jar], [["pulltag.session", id]]);
});

test("a client cannot choose an id under any name, and collects a bounded number of cookies", async () => {
  const store = new Map();
  const jar = new Map();
  const visit = browser(jar);
  await visit(counting());
  await visit(counting(store));
  const chosen = [...jar].map(([name, id]) => [name, `${id.slice(0, -12)}000000000000`]);
  assert.equal(await browser(new Map(chosen))(counting(store)), "1");
  for (const [, id] of chosen) assert.equal(store.has(id), false);
  for (let engines = 0; engines < 30; engines++) await visit(counting());
  assert.equal(jar.size, 16);
});

test("the cookie is Secure if the first value of X-Forwarded-Proto is https", async () => {
  const isSecure = async (value) => {
    const response = await counting().fetch(
      new Request("http://localhost/", { headers: { "x-forwarded-proto": value } }),
    );
    return response.headers.get("set-cookie").endsWith("; Secure");
  };
  for (const value of ["https", "HTTPS", "https, http", "https,http", " Https\t, http, http"])
    assert.equal(await isSecure(value), true, value);
  for (const value of ["", "http", "http, https", "httpsx"]) assert.equal(await isSecure(value), false, value);
});
