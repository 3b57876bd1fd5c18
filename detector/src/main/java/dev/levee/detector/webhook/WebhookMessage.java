package dev.levee.detector.webhook;

/** A record to post, byte for byte as it stands on its topic. */
@SuppressWarnings("ArrayRecordComponent") // Parcels are never compared.
record WebhookMessage(String id, long timeMillis, byte[] body) {}
