/**
 * Scenarios as pure functions from events to attacks. A {@code ClientStage} sees all that some
 * clients do, and signals to the service's one {@code ServiceStage}, which sees across clients and
 * decides. Neither does I/O or reads a clock, so Kafka Streams and log replay run the same code.
 */
package dev.levee.detector.scenario;
