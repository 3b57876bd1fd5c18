/** Runs the scenario steps on Kafka Streams. Start at {@code ScenarioStream}. */
package dev.levee.detector.stream;
