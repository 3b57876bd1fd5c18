/** What the Kafka clients of sidecars and detectors share. Start at {@code KafkaClients}. */
package dev.levee.runtime.kafka;
