// Starts a real nginx on a socket of its own, in front of a server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { temporaryFolder } from "./program.js";
import { until } from "./server.js";

/** `location` is the site's configuration. Resolves to a function that sends a request and gives the response. */
export async function startNginx(context, location) {
  const folder = temporaryFolder();
  const socketPath = join(folder, "socket");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid pid; events {}
     http { access_log off; ${temporary.join(" ")} server { listen unix:${socketPath}; ${location} } }`,
  );
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"], { env });
  let log = "";
  child.stderr.on("data", (data) => (log += data));
  const closed = once(child, "close");
  context.after(() => child.kill("SIGKILL") && closed);
  await until(() => existsSync(join(folder, "pid")) || child.exitCode !== null, "nginx to start");
  if (child.exitCode !== null) throw new Error(`nginx did not start: ${log}`);
  return (method, path, headers, body) =>
    new Promise((done, fail) => {
      http.request({ socketPath, method, path, headers, agent: false }, done).on("error", fail).end(body);
    });
}
