package dev.levee.core.config;

import dev.levee.core.net.Endpoint;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/**
 * Where events and attacks travel.
 *
 * @param bootstrap {@code host:port} pairs joined by commas
 * @param properties client properties, such as those for TLS and SASL; they may hold secrets
 * @param queue how many events a sidecar holds for a broker that is slow or unreachable
 */
public record KafkaConfig(
    String bootstrap,
    Map<String, String> properties,
    String eventsTopic,
    String attacksTopic,
    TopicsConfig topics,
    int queue) {
  private static final String EVENTS_TOPIC = "levee.events";
  private static final String ATTACKS_TOPIC = "levee.attacks";
  private static final int QUEUE = 10_000;

  /** With this many partitions for a new event topic, and the other topic settings at default. */
  public KafkaConfig(
      String bootstrap,
      Map<String, String> properties,
      String eventsTopic,
      String attacksTopic,
      int partitions,
      int queue) {
    this(
        bootstrap,
        properties,
        eventsTopic,
        attacksTopic,
        TopicsConfig.DEFAULT.withPartitions(partitions),
        queue);
  }

  /**
   * These brokers, and the defaults for all else.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public static KafkaConfig of(String bootstrap) {
    return new KafkaConfig(
        brokers(bootstrap), Map.of(), EVENTS_TOPIC, ATTACKS_TOPIC, TopicsConfig.DEFAULT, QUEUE);
  }

  /** Reads a value that is present. */
  public static KafkaConfig read(Node node) {
    if (!node.isMap()) {
      return of(readBrokers(node));
    }
    Section kafka =
        node.section(
            "bootstrap",
            "properties",
            "events_topic",
            "attacks_topic",
            "partitions",
            "replicas",
            "attacks_retention",
            "queue");
    String events = kafka.get("events_topic", KafkaConfig::readTopic, EVENTS_TOPIC);
    String attacks = kafka.get("attacks_topic", KafkaConfig::readTopic, ATTACKS_TOPIC);
    if (events.equals(attacks)) {
      node.reject("events and attacks cannot share the topic '" + events + "'; give each its own");
    }
    Map<String, String> properties = kafka.get("properties", KafkaConfig::readProperties, Map.of());
    TopicsConfig topics = TopicsConfig.read(kafka);
    int queue = kafka.get("queue", value -> value.integer(100, 1_000_000), QUEUE);
    return new KafkaConfig(
        kafka.required("bootstrap", KafkaConfig::readBrokers),
        properties,
        events,
        attacks,
        topics,
        queue);
  }

  /**
   * The same settings on other brokers.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public KafkaConfig withBootstrap(String other) {
    return new KafkaConfig(brokers(other), properties, eventsTopic, attacksTopic, topics, queue);
  }

  /** How the names of the consumer groups of all services' detectors begin. */
  public String detectorPrefix() {
    return eventsTopic + ".detector.";
  }

  /** A service's consumer group. Its detectors' own topics and transactional ids begin with it. */
  public String detectorId(String service) {
    return detectorPrefix() + service.replaceAll("[^\\w.-]", "_");
  }

  /** A client's properties: its own defaults, overlaid by the user's, and the brokers. */
  public Map<String, String> clientProperties(Map<String, String> defaults) {
    Map<String, String> all = new HashMap<>(defaults);
    all.putAll(properties);
    all.put("bootstrap.servers", bootstrap);
    return all;
  }

  @Override
  public String toString() {
    return "KafkaConfig[" + bootstrap + ", properties=" + new TreeSet<>(properties.keySet()) + "]";
  }

  private static String readBrokers(Node node) {
    List<String> brokers =
        node.items().stream().map(item -> item.parse(KafkaConfig::brokers)).toList();
    if (brokers.isEmpty()) {
      throw node.mistake("no broker is named; write it like kafka:9092");
    }
    return String.join(",", brokers);
  }

  private static String brokers(String text) {
    List<String> brokers = new ArrayList<>();
    for (String written : text.strip().split("\\s*,\\s*|\\s+", -1)) {
      if (written.contains("@") || written.contains("://")) {
        // The text is not repeated, as it may hold a password.
        throw new IllegalArgumentException(
            "a broker is a host and port, like kafka:9092, not a URL; TLS and SASL go under 'properties'");
      }
      if (!written.matches("([\\w.-]+|\\[[\\w:.%]+]):[1-9][0-9]{0,4}")) {
        throw new IllegalArgumentException(
            "'" + written + "' is not a broker's host and port; write it like kafka:9092");
      }
      brokers.add(Endpoint.parse(written).toString());
    }
    return String.join(",", brokers);
  }

  private static String readTopic(Node node) {
    if (!node.text().matches("\\w[\\w.-]{0,199}")) {
      throw node.mistake(
          "'" + node.text() + "' cannot name a topic; use letters, digits, '.', '_' and '-'");
    }
    return node.text();
  }

  private static Map<String, String> readProperties(Node node) {
    Map<String, String> properties = new HashMap<>();
    node.entries()
        .forEach(
            (name, value) -> {
              if (name.equals("bootstrap.servers")) {
                value.reject("name the brokers under 'bootstrap', not among the properties");
              } else if (name.matches("(key|value)\\.(de)?serializer")) {
                value.reject("Levee chooses its own serializers; remove this property");
              } else {
                // An empty value has a meaning for some, such as
                // ssl.endpoint.identification.algorithm.
                String text = value.isAbsent() ? "" : value.attempt(Node::verbatim);
                if (text != null) {
                  properties.put(name, text);
                }
              }
            });
    return Map.copyOf(properties);
  }
}
