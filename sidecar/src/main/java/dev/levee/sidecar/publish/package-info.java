/**
 * Carries events to Kafka without ever making a request wait: merged, then queued, then sent. Start
 * at {@code Publisher}.
 */
package dev.levee.sidecar.publish;
