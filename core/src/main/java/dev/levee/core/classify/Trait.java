package dev.levee.core.classify;

/**
 * A circumstance of a request that changes what it proves. Scenarios select by traits, and give
 * each a weight. A client can fake most of them, so they make evidence lighter and excuse nobody.
 */
public enum Trait {
  /** A page of another site made the browser send it. */
  EMBEDDED,
  /** A page of this site made the browser send it. */
  LINKED,
  /** A browser sent it, and did not say why. */
  BROWSER,
  /** The agent says that it is a crawler. */
  CRAWLER,
  /** It has credentials, and the app lately served this client when it had some. */
  SIGNED_IN,
  /** Its method is one that WebDAV uses to ask whether something exists. */
  EXISTENCE_CHECK,
  /** It comes from a package client, or asks for a name in a folder that the site serves. */
  LOOKUP,
  /** The client has missed another path under the same first segment. The detector adds this. */
  SIBLING,
  /** The secret or tool lies two or more folders deep. */
  NESTED,
  /** Its last segment is a name from scanners' word lists. */
  WORD_LIST,
  /** It names a server-side script, such as a {@code .php} file. */
  SCRIPT,
  /** Its target holds an exploit. */
  EXPLOIT,
  /** Its agent is an attack tool. */
  SCANNER_AGENT,
  /** The app redirected it to a sign-in page, or to another page that is unrelated to the path. */
  SIGN_IN_REDIRECT,
  /** It had no credentials, and was answered 401. */
  AUTH_CHALLENGE,
  /** The answer is the page that the app gives for any path. */
  CATCH_ALL,
  /** The app served a real page, which speaks for the client. */
  SERVED,
  /** A sender that is not a trusted proxy says that it forwards for a public address. */
  FORWARDED,
  /** That sender has carried the ordinary traffic of many addresses, as a CDN's edge does. */
  EDGE,
  /** A refusal of one of many paths, which the client has not been retrying. */
  NOT_RETRIED,
  /** The same, for an image, a script or another part of a page. */
  PAGE_PART,
  /** The first wrong credential that this pod has seen from the client for this account. */
  FIRST_GUESS,
  /** The client holds a pass from a challenge. */
  PASS_HOLDER,
  /** The bytes were no HTTP request. */
  NOT_HTTP,
  /** They were the start of TLS, which a browser sends after a link to the wrong port. */
  TLS_HANDSHAKE,
  /** The event came from a sidecar that reports no traits. The detector adds this. */
  UNEXAMINED
}
