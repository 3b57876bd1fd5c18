/**
 * Runs the request path before readiness, so that the JVM has compiled it when the first users
 * come. The app, Redis and Kafka are replaced by stand-ins on loopback. Start at {@code
 * RequestPathWarmUp}.
 */
package dev.levee.sidecar.warmup;
