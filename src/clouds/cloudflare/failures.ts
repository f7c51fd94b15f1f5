import type { Faults } from '../kit/failures.ts';

// wrangler prints the API's errors in the form that http.ts gives them, so one table serves both.
export const FAULTS: Faults = {
  rules: [
    [
      'transient',
      /\(HTTP 429\)|\[code: (971|10429)\]|rate.?limit|throttling your request|Too Many Requests|connection refused/i,
    ],
    [
      'transient',
      /\(HTTP 5\d\d\)|malformed response|fetch failed|fetch request failed|status 5\d\d|socket hang up|ECONNRESET|: EOF\b/,
      'doubt',
    ],
    [
      'credentials',
      /\(HTTP 401\)|\[code: (1000|6003|6111|9106)\]|Invalid (access|API) token|necessary to set a CLOUDFLARE_API_TOKEN|Not logged in|origin cert/i,
    ],
    ['denied', /\(HTTP 403\)|\[code: (10000|9109)\]|not entitled|quota|exceeded the (limit|maximum)|unauthorized/i],
    [
      'exists',
      /already (exists?|taken|in use|been added|have a tunnel)|duplicate|\[code: (81053|81057|81058|10014|7502|10004|11009|8000002|1061)\]/i,
    ],
    ['in-use', /is not empty|still (in use|referenced)|active connections/i],
    // 7000 and 7003 say that there is no such route, which on a delete must not pass for "already gone".
    ['other', /\[code: 700[03]\]/],
    ['missing', /\(HTTP 404\)|not.?found|does(n't| not) exist|couldn't find|no tunnel|neither the ID nor the name/i],
  ],
  definite:
    /\(HTTP [234]\d\d\)|\[code: \d+\]|Unknown argument|Not enough non-option|Missing required|Invalid values|Required Worker name|entry-point|Build failed|compatibility_date is required/i,
  code: /\[(code: \d+)\]|\((HTTP \d+)\)/,
  signIn: 'set CLOUDFLARE_API_TOKEN to a valid token, or run: wrangler login',
};
