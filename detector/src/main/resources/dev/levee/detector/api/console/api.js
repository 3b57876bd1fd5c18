// Calls the API. The token lasts as long as the tab, and is sent nowhere else.

const STORED = 'levee.token';
const TIMEOUT_MILLIS = 10_000;

export const hasToken = () => sessionStorage.getItem(STORED) !== null;
export const setToken = (token) => sessionStorage.setItem(STORED, token.trim());
export const forgetToken = () => sessionStorage.removeItem(STORED);

/** Takes the token from a link's fragment, and keeps it out of the address bar. */
export function takeTokenFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token) {
    setToken(token);
    history.replaceState(null, '', location.pathname);
  }
}

/** Throws an error whose message is for the operator. Its status is 0 if nothing answered. */
export async function call(method, path, query = {}, body = undefined) {
  let response;
  let answer;
  try {
    response = await fetch(`api/v1/${path}?${new URLSearchParams(query)}`, {
      method,
      headers: { Authorization: `Bearer ${sessionStorage.getItem(STORED)}` },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MILLIS),
    });
    answer = await response.json();
  } catch {
    throw Object.assign(new Error('The detector does not answer.'), { status: 0 });
  }
  if (!response.ok) throw Object.assign(new Error(answer.detail), { status: response.status });
  return answer;
}
