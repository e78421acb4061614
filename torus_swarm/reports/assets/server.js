// Sends requests to this page's server, with the token from the page's address.

export const TOKEN = new URLSearchParams(location.search).get("token");

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * POST a request, or GET the path if there is none, and resolve to the answer's text. A refusal
 * throws an error with the server's message. If no answer comes, the message is `gone`.
 */
export async function askServer(path, request, gone) {
  const options = { headers: { Authorization: `Bearer ${TOKEN}` }, cache: "no-store" };
  if (request !== undefined) Object.assign(options, { method: "POST", body: JSON.stringify(request) });
  const fail = () => Promise.reject(new Error(gone));
  const response = await fetch(path, options).catch(fail);
  const text = await response.text().catch(fail);
  if (!response.ok) throw new Error(text);
  return text;
}
