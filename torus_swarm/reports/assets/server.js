// Requests to the server of this page, which needs the token in the page's address.

export const TOKEN = new URLSearchParams(location.search).get("token");

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Post a request, or get the path if there is none, and resolve to the answer's text. A refusal
 * becomes an error with the server's words, and silence one with the words `gone`.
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
