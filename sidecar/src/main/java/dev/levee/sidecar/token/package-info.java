/** Verifies JWTs against a secret, a public key or a key set. Start at {@code TokenVerifier}. */
package dev.levee.sidecar.token;
