package dev.levee.detector.stream;

import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.TopicDescription;

/** The topics of the topology that exist at one moment, by name. */
record TopicLayout(Map<String, TopicDescription> topics) {

  boolean has(String name) {
    return topics.containsKey(name);
  }

  /** 0 for a topic that is missing. */
  int partitions(String name) {
    TopicDescription topic = topics.get(name);
    return topic == null ? 0 : topic.partitions().size();
  }

  /** 0 for a topic that is missing. */
  int replicas(String name) {
    TopicDescription topic = topics.get(name);
    return topic == null ? 0 : topic.partitions().get(0).replicas().size();
  }

  /** The topics that have since been deleted, whether or not there is a new one of their name. */
  List<String> lostSince(TopicLayout earlier) {
    return earlier.topics.values().stream()
        .filter(
            before -> {
              TopicDescription now = topics.get(before.name());
              return now == null || !now.topicId().equals(before.topicId());
            })
        .map(TopicDescription::name)
        .sorted()
        .toList();
  }
}
