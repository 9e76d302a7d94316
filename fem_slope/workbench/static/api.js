// Requests to the server. The page's base address carries the token.

/** @param {string} address @param {BodyInit} body @returns {Promise<Value>} */
async function post(address, body) {
  const response = await fetch(address, { method: "POST", body });
  if (response.status === 403) throw new TypeError(await response.text());
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** @param {string} name @param {object} given */
export function call(name, given = {}) {
  return post(`api/${name}`, JSON.stringify(given));
}

/** Copy a file into the case's folder. @param {string} kind @param {File} file @param {number} limit */
export async function upload(kind, file, limit) {
  if (file.size > limit) throw new Error(`${file.name} is past the limit of ${limit / 1e6} MB; shorten it`);
  return String((await post(`upload/${kind}?name=${encodeURIComponent(file.name)}`, file)).file);
}
