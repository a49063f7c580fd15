// Makes calls of the module, in Node or in a browser, and describes each result in JSON.

const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

function plain(key, value) {
  if (value instanceof Map) return Object.fromEntries(value);
  if (ArrayBuffer.isView(value)) return Array.from(value);
  return typeof value === "bigint" ? String(value) : value;
}

async function make({ decode, open }, { url, by, options = {} }) {
  const whole = async () => (await fetch(url)).blob();
  if (by === "decode") return decode(await (await whole()).arrayBuffer(), options);
  const { series, ...rest } = options;
  const main = await open(by === "blob" ? await whole() : url);
  const file = series ? await main.series(series) : main;
  return by === "info" ? file.info : file.read(rest);
}

export async function makeCalls(address, calls) {
  const module = await import(address);
  const results = [];
  for (const call of calls) {
    try {
      const { data, ...rest } = await make(module, call);
      const digest = data && hex(new Uint8Array(await crypto.subtle.digest("SHA-256", data)));
      results.push({ ...rest, digest, array: data?.constructor.name });
    } catch (error) {
      results.push({ error: `${error.name}: ${error.message}` });
    }
  }
  return JSON.stringify(results, plain);
}
