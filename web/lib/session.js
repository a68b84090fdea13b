// Who is signed in, and what they may do.
import { get, send } from "./api.js";

/** @import {JobOrSweep, Session} from "../types.js" */

/** @type {Session} */
export const session = { open: false, user: null, admin: false };

export const hasAccess = () => session.open || session.user !== null;

/** @param {JobOrSweep} work */
export const mayChange = (work) => session.open || session.admin || work.owner === session.user;

export async function readSession() {
  Object.assign(session, await get("session"));
}

/** @param {string} token */
export async function signIn(token) {
  Object.assign(session, await send("POST", "session", { token }));
}

export async function signOut() {
  await send("DELETE", "session");
  await readSession();
}
