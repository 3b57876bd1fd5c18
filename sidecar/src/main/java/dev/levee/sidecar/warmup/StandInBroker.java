package dev.levee.sidecar.warmup;

import dev.levee.core.net.Endpoint;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.message.ApiVersionsResponseData;
import org.apache.kafka.common.message.DescribeClusterResponseData;
import org.apache.kafka.common.message.DescribeTopicPartitionsResponseData;
import org.apache.kafka.common.message.DescribeTopicPartitionsResponseData.DescribeTopicPartitionsResponsePartition;
import org.apache.kafka.common.message.DescribeTopicPartitionsResponseData.DescribeTopicPartitionsResponseTopic;
import org.apache.kafka.common.message.InitProducerIdResponseData;
import org.apache.kafka.common.message.MetadataResponseData;
import org.apache.kafka.common.message.ProduceResponseData;
import org.apache.kafka.common.message.ResponseHeaderData;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.ApiMessage;
import org.apache.kafka.common.requests.ApiVersionsResponse;
import org.apache.kafka.common.requests.RequestHeader;
import org.apache.kafka.common.requests.RequestUtils;

/** A Kafka broker with one topic of one partition, which acknowledges records and keeps none. */
final class StandInBroker implements AutoCloseable {
  private static final String CLUSTER = "warm-up";
  private static final Uuid TOPIC_ID = new Uuid(1, 1);
  private static final List<Integer> REPLICAS = List.of(0);
  private static final List<ApiKeys> OFFERED =
      List.of(
          ApiKeys.API_VERSIONS,
          ApiKeys.METADATA,
          ApiKeys.DESCRIBE_CLUSTER,
          ApiKeys.DESCRIBE_TOPIC_PARTITIONS,
          ApiKeys.INIT_PRODUCER_ID,
          ApiKeys.PRODUCE);

  private final String topic;
  private final LoopbackServer server;

  StandInBroker(String topic) {
    this.topic = topic;
    this.server = new LoopbackServer(this::answer);
  }

  Endpoint address() {
    return server.address();
  }

  @Override
  public void close() throws IOException {
    server.close();
  }

  private void answer(InputStream in, OutputStream out) throws IOException {
    byte[] request = in.readNBytes(new DataInputStream(in).readInt());
    RequestHeader header = RequestHeader.parse(ByteBuffer.wrap(request));
    ByteBuffer response =
        RequestUtils.serialize(
            new ResponseHeaderData().setCorrelationId(header.correlationId()),
            header.apiKey().responseHeaderVersion(header.apiVersion()),
            response(header.apiKey()),
            header.apiVersion());
    new DataOutputStream(out).writeInt(response.remaining());
    out.write(response.array(), response.arrayOffset() + response.position(), response.remaining());
  }

  private ApiMessage response(ApiKeys api) throws IOException {
    return switch (api) {
      case API_VERSIONS -> versions();
      case METADATA -> metadata();
      case DESCRIBE_CLUSTER -> cluster();
      case DESCRIBE_TOPIC_PARTITIONS -> partitions();
      case INIT_PRODUCER_ID -> new InitProducerIdResponseData().setProducerId(1);
      case PRODUCE -> acknowledgement();
      default -> throw new IOException(api + " was not offered");
    };
  }

  private static ApiMessage versions() {
    var versions = new ApiVersionsResponseData();
    OFFERED.forEach(api -> versions.apiKeys().add(ApiVersionsResponse.toApiVersion(api)));
    return versions;
  }

  private ApiMessage metadata() {
    var metadata = new MetadataResponseData().setClusterId(CLUSTER).setControllerId(0);
    metadata
        .brokers()
        .add(
            new MetadataResponseData.MetadataResponseBroker()
                .setHost(address().host())
                .setPort(address().port()));
    var partition =
        new MetadataResponseData.MetadataResponsePartition()
            .setLeaderEpoch(0)
            .setReplicaNodes(REPLICAS)
            .setIsrNodes(REPLICAS);
    metadata
        .topics()
        .add(
            new MetadataResponseData.MetadataResponseTopic()
                .setName(topic)
                .setTopicId(TOPIC_ID)
                .setPartitions(List.of(partition)));
    return metadata;
  }

  private ApiMessage cluster() {
    var cluster = new DescribeClusterResponseData().setClusterId(CLUSTER).setControllerId(0);
    cluster
        .brokers()
        .add(
            new DescribeClusterResponseData.DescribeClusterBroker()
                .setHost(address().host())
                .setPort(address().port()));
    return cluster;
  }

  private ApiMessage partitions() {
    var partition =
        new DescribeTopicPartitionsResponsePartition()
            .setReplicaNodes(REPLICAS)
            .setIsrNodes(REPLICAS)
            .setEligibleLeaderReplicas(List.of())
            .setLastKnownElr(List.of());
    var described = new DescribeTopicPartitionsResponseData();
    described
        .topics()
        .add(
            new DescribeTopicPartitionsResponseTopic()
                .setName(topic)
                .setTopicId(TOPIC_ID)
                .setPartitions(List.of(partition)));
    return described;
  }

  private ApiMessage acknowledgement() {
    var produced = new ProduceResponseData();
    produced
        .responses()
        .add(
            new ProduceResponseData.TopicProduceResponse()
                .setName(topic)
                .setTopicId(TOPIC_ID)
                .setPartitionResponses(
                    List.of(new ProduceResponseData.PartitionProduceResponse())));
    return produced;
  }
}
